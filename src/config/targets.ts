import { AssetError } from '../base/errors.ts'
import type { Locate } from './locate.ts'

/** The oldest browsers to support, in the two forms that the engines take. */
export interface Targets {
  script: string[]
  /** The oldest version of each browser, such as `safari16.4`. */
  css: string[]
  /** Scripts are ES5 and must stay so. */
  es5: boolean
  /** These are stand-ins for the project's browserslist config, or for a section of it, which is not read yet. */
  fromBrowserslist?: { section?: string }
}

const WIDELY_AVAILABLE = ['chrome111', 'edge111', 'firefox114', 'safari16.4', 'ios16.4']
const BROWSERS = ['chrome', 'edge', 'firefox', 'safari', 'ios', 'opera', 'ie']

// CSS has no editions, so an ECMAScript year stands for browsers that first ran it.
const BROWSERS_OF_EDITION: Record<string, string> = {
  es5: 'ie11 chrome30 firefox30 safari8',
  es2015: 'chrome51 edge15 firefox54 safari10',
  es2016: 'chrome52 edge15 firefox54 safari10.1',
  es2017: 'chrome58 edge16 firefox54 safari11',
  es2018: 'chrome64 edge79 firefox78 safari12',
  es2019: 'chrome73 edge79 firefox78 safari12.1',
  es2020: 'chrome80 edge80 firefox80 safari14.1',
  es2021: 'chrome85 edge85 firefox80 safari14.1',
  es2022: 'chrome94 edge94 firefox93 safari16.4',
}

export function resolveTargets(written: string[] = WIDELY_AVAILABLE, locate: Locate): Targets {
  const [fromBrowserslist, section] = /^browserslist(?::\s*([^\s,]+))?$/.exec(written.join()) ?? []
  if (fromBrowserslist) return { ...resolveTargets(undefined, locate), fromBrowserslist: { section } }
  const names = written
    .flatMap((entry) => entry.split(','))
    .map((name) => name.toLowerCase().replace(/\s|>=/g, '').replace(/^es6$/, 'es2015'))
  const oldest = new Map<string, { name: string; version: number }>()
  for (const name of names.flatMap(browsersOf)) {
    const [, browser = '', major, minor = 0] = /^([a-z]+)(\d+)(?:\.(\d+))?$/.exec(name) ?? []
    if (!BROWSERS.includes(browser)) {
      throw new AssetError(`unknown target "${name}"`, {
        location: locate(['targets']),
        hint: `Name an edition such as es2018, or a browser and version such as safari15.4 (${BROWSERS.join(', ')}). Or write "browserslist" alone.`,
      })
    }
    const version = Number(major) * 1000 + Number(minor)
    if (version < (oldest.get(browser)?.version ?? Infinity)) oldest.set(browser, { name, version })
  }
  const css = [...oldest.values()].map(({ name }) => name)
  const es5 = oldest.has('ie')
  return { script: es5 ? ['es2015'] : names, css, es5 }
}

function browsersOf(name: string): string[] {
  if (/^es(next|202[3-6])$/.test(name)) return WIDELY_AVAILABLE
  return BROWSERS_OF_EDITION[name]?.split(' ') ?? [name]
}
