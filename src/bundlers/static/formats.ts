import { extensionOf } from '../../base/file-names.ts'
import { uniqueBy } from '../../base/lists.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { FileReference } from './file-reference.ts'

interface Format {
  /** A quick test that spares most files the parser. */
  hint?: RegExp
  find(text: string): FileReference[] | Promise<FileReference[]>
}

const MARKUP: Format = {
  hint: /(href|src|srcset|poster|data|content)\s*=\s*(?!["']?(#|data:|https?:))|url\((?!\s*("|'|&quot;)?(#|data:))|@import|image-set/i,
  find: async (text) => (await import('./markup.ts')).referencesInMarkup(text),
}
const STYLESHEET: Format = {
  find: async (text) => [...(await import('./markup.ts')).referencesInCss(text), ...sourceMapLink(text)],
}
const SCRIPT: Format = { hint: /(from|import|URL)\s*\(?\s*["']\.\.?\/|sourceMappingURL/, find: referencesInScript }
const WEB_MANIFEST: Format = { hint: /"(icons|screenshots)"/, find: (text) => valuesOfKey(text, 'src') }

const FORMATS: Record<string, Format> = {
  '.html': MARKUP,
  '.htm': MARKUP,
  '.xhtml': MARKUP,
  '.svg': MARKUP,
  '.css': STYLESHEET,
  '.js': SCRIPT,
  '.mjs': SCRIPT,
  '.webmanifest': WEB_MANIFEST,
  '.gltf': { hint: /"uri"\s*:\s*"(?!data:)/, find: (text) => valuesOfKey(text, 'uri') },
  // A playlist has a URL on each line that is no tag, and some tags have one too.
  '.m3u8': { hint: /#EXTM3U/, find: (text) => matches(text, /^[^#\s\ufeff].*?(?=\s*$)|(?<=^#EXT.*\bURI=")[^"]+/gm) },
  // Video players show a cue that names an image as a thumbnail.
  '.vtt': { hint: /-->/, find: (text) => matches(text, /^\S+\.(avif|gif|jpe?g|png|webp)(#xywh=[\d,]+)?(?=\s*$)/gim) },
}

/** The format of a file that can name other files. */
export function formatFor(name: string): Format | undefined {
  if (/(^|[/._-])manifest\.json$/i.test(name)) return WEB_MANIFEST
  if (/(^|\/)(browserconfig|ieconfig)\.xml$/i.test(name)) return MARKUP
  return FORMATS[extensionOf(name)]
}

function matches(text: string, pattern: RegExp): FileReference[] {
  return [...text.matchAll(pattern)].map(({ 0: url, index }) => ({ url, start: index, end: index + url.length }))
}

function sourceMapLink(text: string): FileReference[] {
  const start = text.lastIndexOf('# sourceMappingURL=') + '# sourceMappingURL='.length
  const [url] = /^[^\s*]+(?=\s*(\*\/)?\s*$)/.exec(text.slice(start, start + 1000)) ?? []
  return url && text.includes('# sourceMappingURL=') ? [{ url, start, end: start + url.length, isLink: true }] : []
}

async function valuesOfKey(text: string, key: string): Promise<FileReference[]> {
  const { createScanner } = await import('jsonc-parser')
  const scanner = createScanner(text, true)
  const found: FileReference[] = []
  // The two tokens before this one. A parser would be recursive, and the structure does not matter.
  let before = ['', '']
  for (scanner.scan(); scanner.getTokenOffset() < text.length; scanner.scan()) {
    const [start, end] = [scanner.getTokenOffset(), scanner.getPosition()]
    const written = text.slice(start, end)
    if (before.join('') === `"${key}":` && written.startsWith('"'))
      found.push({ url: scanner.getTokenValue(), start, end })
    before = [before[1] ?? '', written]
  }
  return found
}

async function referencesInScript(text: string): Promise<FileReference[]> {
  const found = sourceMapLink(text)
  if (!/["']\.\.?\//.test(text)) return found
  const { parse } = await loadOxc()
  const { module } = await parse('script.js', text, { sourceType: 'unambiguous' })
  const requests = [
    ...[...module.staticImports, ...module.dynamicImports].map(({ moduleRequest }) => moduleRequest),
    ...module.staticExports.flatMap(({ entries }) => entries.flatMap(({ moduleRequest }) => moduleRequest ?? [])),
    // `new URL('./a.wasm', import.meta.url)`
    ...module.importMetas.flatMap(({ start }) => {
      const from = Math.max(0, start - 300)
      const call = /(?<=\bnew URL\(\s*)(["'])[^"']+\1(?=\s*,\s*$)/.exec(text.slice(from, start))
      return call ? { start: from + call.index, end: from + call.index + call[0].length } : []
    }),
  ]
  for (const { start, end } of uniqueBy(requests, (request) => request.start)) {
    const url = /^(["'])(\.{0,2}\/[^"']+)\1$/.exec(text.slice(start, end))?.[2]
    if (url) found.push({ url, start, end })
  }
  return found
}
