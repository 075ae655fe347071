import type Browserslist from 'browserslist'
import type { Mode } from '../api/build.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { loadPackage } from '../base/packages.ts'
import type { Config } from './resolve.ts'
import { resolveTargets } from './targets.ts'

/** Our name for each of Browserslist's browsers. The compilers know nothing of the others, such as Opera Mini. */
const BROWSERS: Record<string, string> = {
  chrome: 'chrome',
  and_chr: 'chrome',
  android: 'chrome',
  edge: 'edge',
  firefox: 'firefox',
  and_ff: 'firefox',
  safari: 'safari',
  ios_saf: 'ios',
  opera: 'opera',
  ie: 'ie',
  ie_mob: 'ie',
}

/** Fills in `targets: 'browserslist'`. Only a build needs that, so a production server need not have the package. */
export async function withBrowserslist(config: Config, mode: Mode): Promise<Config> {
  if (!config.targets.fromBrowserslist) return config
  const { root, locate } = config
  const fail = (message: string, hint: string): never => {
    throw new AssetError(message, { location: locate(['targets']), hint })
  }
  const { default: browserslist } = await loadPackage<{ default: typeof Browserslist }>('browserslist', root)
  browserslist.clearCaches()
  const { section } = config.targets.fromBrowserslist
  const env = section ?? process.env.BROWSERSLIST_ENV ?? mode
  const options = { path: root, env }
  const read = <T>(work: () => T): T => {
    try {
      return work()
    } catch (error) {
      return fail(`cannot read the browserslist config: ${messageOf(error)}`, 'Run "npx browserslist" to check it.')
    }
  }
  const queries = read(() => browserslist.loadConfig(options))
  const found = Object.entries(read(() => browserslist.findConfig(root)) ?? {})
  const sections = found.filter(([, own]) => own?.length).map(([name]) => name)
  // Browserslist would quietly take the queries outside all sections in place of one that is misspelt.
  if (sections.length > 0 && !sections.includes(env) && (section || !queries?.length)) {
    const named = sections.filter((name) => name !== 'defaults')
    fail(
      `the browserslist config has no section "${env}"`,
      named.length > 0
        ? `It has ${named.join(', ')}. Name one, as in "targets: 'browserslist:${named[0]}'".`
        : `It has no sections at all. Write "targets: 'browserslist'".`,
    )
  }
  if (!queries?.length)
    fail('no browserslist config names a browser', 'Add a .browserslistrc, or a "browserslist" key to package.json.')
  const listed = read(() => browserslist(undefined, options))
  const names = listed.flatMap((entry) => {
    // A range such as "ios_saf 15.2-15.3" starts at its first version.
    const [, browser = '', version] = /^(\w+) (\d+(?:\.\d+)?)/.exec(entry) ?? []
    return BROWSERS[browser] ? [BROWSERS[browser] + version] : []
  })
  if (names.length === 0) {
    const known = Object.keys(BROWSERS).join(', ')
    fail(
      `the browserslist config selects no browser that the compilers know: ${[queries].flat().join(', ')}`,
      `Select one of ${known}, or name another section, as in "targets: 'browserslist:modern'".`,
    )
  }
  return { ...config, targets: resolveTargets(resolveTargets(names, locate).css, locate) }
}
