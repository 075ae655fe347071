import { readFileSync, statSync } from 'node:fs'
import { relative, resolve } from 'node:path'
import fastGlob from 'fast-glob'
import { Catalog } from '../../helpers/catalog.ts'
import type { Manifest } from '../../helpers/manifest.ts'
import type { Fault } from '../api/commands.ts'
import { decode } from '../base/decode.ts'
import { fileSize } from '../base/digest.ts'
import { AssetError, attempt, messageOf } from '../base/errors.ts'

const HELPERS = '(?:script|stylesheet|image|picture|svg|link|preload|inlineScript|inlineStyle|island)Tag|dataUri|use'
const LIQUID = 'js|css|img|svg|use|island|asset_path|asset_url|asset_source'
const LITERAL = /(?<quote>["'`])(?<name>[^"'`\n$#{]{1,500})\k<quote>/.source
// A string inside a larger expression is ignored.
const USES = [
  // A function call.
  `\\bassets\\??\\.(?<helper>${HELPERS}|path|url|integrity|source)\\(\\s{0,99}${LITERAL}\\s{0,99}[,)]`,
  // A Handlebars helper.
  `[{(]~?\\s{0,9}(?<helper>${HELPERS}|asset(?:Path|Url|Integrity|Source))\\s{1,9}${LITERAL}`,
  // A Liquid tag. Without quotes, only a name that cannot be a variable counts.
  `\\{%-?\\s{0,9}(?<helper>${LIQUID})\\s{1,9}${LITERAL}`,
  `\\{%-?\\s{0,9}(?<helper>${LIQUID})\\s{1,9}(?<name>[\\w.-]{1,200}/[\\w./-]{1,300})[\\s,%]`,
  // A Liquid filter, in an output, `echo` or `assign`.
  `(?:\\{\\{-?|\\becho|\\bassign\\s{1,9}[\\w-]{1,99}\\s{0,9}=)\\s{0,99}${LITERAL}\\s{0,99}\\|\\s{0,99}(?<helper>${LIQUID})\\b`,
].map((source) => new RegExp(source, 'g'))

/** A path from the site's root: in an attribute, a string, a `srcset` or a `url()`, or after a template's expression. */
const ROOT_URL = /(?<=["'`(=,]\s{0,9}|\}|%>)\/[^\s"'`()<>,?#]{1,500}/g

interface Finding {
  index: number
  message: string
}

/** Reports the literal asset names in templates that are not in the manifest, and the URLs that only development answers. */
export function verifyViews(
  root: string,
  patterns: string[],
  manifest: Manifest,
  { encoding, plainUrls }: { encoding: string; plainUrls?: 'redirect' },
): Fault[] {
  const catalog = new Catalog(manifest)
  return [...new Set(patterns.flatMap((pattern) => findViews(root, pattern)))].flatMap((path) => {
    const file = relative(root, path).replaceAll('\\', '/')
    const text = readView(path, file, encoding)
    return [...unknownNames(text, catalog), ...(plainUrls ? [] : plainUrlsIn(text, manifest))]
      .sort((a, b) => a.index - b.index)
      .map(({ index, message }) => ({ file, line: text.slice(0, index).split('\n').length, message }))
  })
}

function unknownNames(text: string, catalog: Catalog): Finding[] {
  const uses = USES.flatMap((use) => [...text.matchAll(use)])
  return uses.flatMap(({ groups: { helper = '', name = '' } = {}, index }) => {
    try {
      if (/^(use|island)/.test(helper)) catalog.component(name)
      else catalog.get(name, extensionFor(helper))
      return []
    } catch (error) {
      return { index, message: messageOf(error) }
    }
  })
}

/** A URL that names no asset may be the app's own. */
function plainUrlsIn(text: string, { prefix, assets }: Manifest): Finding[] {
  return [...text.matchAll(ROOT_URL)].flatMap(({ 0: url, index }) => {
    const name = url.startsWith(`${prefix}/`) && attempt(() => decodeURIComponent(url.slice(prefix.length + 1)))
    if (!name || !Object.hasOwn(assets, name) || assets[name]?.file === name) return []
    const fix = `Write assets.path(${JSON.stringify(name)}). If the app serves that URL itself, or has the server's option "plainUrls: 'redirect'", verify with --plain-urls.`
    return { index, message: `${url} is a 404 in production, where its name has a fingerprint. ${fix}` }
  })
}

/** The extension that a helper lets its caller leave out. */
function extensionFor(helper: string): string {
  if (/script|^js/i.test(helper)) return '.js'
  if (/style|^css/i.test(helper)) return '.css'
  return helper.startsWith('svg') ? '.svg' : ''
}

/** A glob may match an image or a template in a legacy encoding. Reading it as Latin-1 still finds ASCII names. */
function readView(path: string, file: string, encoding: string): string {
  const bytes = readFileSync(path)
  return attempt(() => decode(bytes, file, encoding)) ?? bytes.toString('latin1')
}

/** A pattern may also name a template, or a folder of them. */
function findViews(root: string, written: string): string[] {
  const pattern = written.replaceAll('\\', '/')
  const path = resolve(root, pattern)
  const stats = statSync(path, { throwIfNoEntry: false })
  if (stats?.isFile()) return [path]
  const ignore = pattern.includes('node_modules/') && !stats ? [] : ['**/node_modules/**']
  const found = fastGlob
    .sync(stats ? '**' : pattern, {
      cwd: stats ? path : root,
      ignore,
      absolute: true,
      onlyFiles: false,
      followSymbolicLinks: false,
    })
    .filter((file) => fileSize(file) !== undefined)
  if (found.length > 0) return found.sort()
  throw new AssetError(`"${written}" matches no template`, { hint: `Globs start at ${root}. Put them in quotes.` })
}
