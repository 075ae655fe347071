// A URL with the checksum of its file, `?v=…`, is cached for good, so a reload asks only for what has changed.

import { hash } from 'node:crypto'
import { jsonForHtml, openTag } from '../../../helpers/attributes.ts'
import { isRecord, LOADER } from '../../../helpers/manifest.ts'
import { encodePath } from '../../../helpers/urls.ts'
import { type Build, type BuiltFile, bytesOf } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import { attempt } from '../../base/errors.ts'
import type { Exchange } from '../backend.ts'
import { type AssetRequest, queryOf } from '../http.ts'
import { allowInlineScript, blocksInlineScript } from '../policy.ts'
import type { Changes } from './changes.ts'

/** Comments and inert elements, which the search for scripts matches only to skip them. */
const INERT = String.raw`<!--.*?-->|<(noscript|template|textarea|title)\b.*?<\/\1`
const SCRIPTS = new RegExp(
  String.raw`${INERT}|(<script\b[^>]*>)(.*?)<\/script|(<link[^>]+modulepreload|<\/head)`,
  'gis',
)
const PRELOADED = /(?<=<link rel="modulepreload" href=")[^"]+/g

/** Lazy content is generated once, and then stored on the file along with its checksum. */
export function checksumOf(file: BuiltFile | undefined): string {
  if (!file) return ''
  if (typeof file.content === 'function') file.content = file.content()
  file.checksum ??= sha256(bytesOf(file))
  return file.checksum
}

export function versionOf(file: BuiltFile | undefined): string {
  return checksumOf(file).slice(0, 12)
}

/** Decides whether pages get versions. */
export class Versioning {
  isOn: boolean

  constructor(isOn: boolean) {
    this.isOn = isOn
  }

  /** A service worker keeps files under the plain URLs that it knows, and would miss the versions. */
  noteRequest({ headers }: AssetRequest): void {
    if (headers['service-worker'] === 'script') this.isOn = false
  }
}

/** Whether the request names the content that the file has now. */
export function asksForVersion(request: AssetRequest, file: BuiltFile | undefined): boolean {
  const version = queryOf(request).get('v')
  return Boolean(version) && version === versionOf(file)
}

interface Served {
  build: Build
  changes: Changes | undefined
  /** The URL path of the assets. */
  base: string
}

/**
 * Modules import each other by their plain URLs, so that an edit changes no importer. The page's import map leads each
 * chunk that it starts with to its version. One that loads later has none, as it may have changed by then. A page to which
 * the map cannot be added works too, and asks about every chunk.
 *
 * Returns the page, and the hash that its CSP must allow, if any.
 */
export function withChunkVersions(
  { headers, nonces }: Exchange,
  html: string,
  served: Served,
): { html: string; hash?: string } {
  const preloads = preloadedUrls(served, html)
  const versions = new Map([...preloads].filter(([, url]) => url.includes('?v=')))
  if (versions.size === 0 || /<meta[^>]+content-security-policy/i.test(html)) return { html }
  const marks = [...html.matchAll(SCRIPTS)].filter(([, inert, script, , other]) => !inert && (script ?? other))
  const existing = marks.find(([, , tag = '']) => /\btype=["']?importmap\b/i.test(tag))
  // Turbo would add the next page's map to the document, whose CSP does not know its nonce.
  const newTag = (): string =>
    openTag('script', { type: 'importmap', nonce: nonces().script, data: { turboEval: 'false' } })
  const [, , tag = newTag(), oldJson = '{}'] = existing ?? []
  const json = withImports(oldJson, versions)
  const start = (existing ?? marks[0])?.index
  if (json === undefined || start === undefined) return { html }

  const hash = /\bnonce=/.test(tag) ? undefined : hashOf(json)
  if (hash) {
    // A map that production would need, and that the CSP blocks, must fail here too.
    if (existing && blocksInlineScript(headers, hashOf(oldJson))) return { html }
    allowInlineScript(headers, hash)
    if (blocksInlineScript(headers, hash)) return { html }
  }
  const rest = existing ? html.slice(start + tag.length + oldJson.length) : `</script>${html.slice(start)}`
  const preloading = rest.replace(PRELOADED, (url) => preloads.get(url) ?? url)
  return { html: html.slice(0, start) + tag + json + preloading, hash }
}

/** The URL from which the page will import each chunk that it preloads, by the chunk's plain URL. */
function preloadedUrls({ build, changes, base }: Served, html: string): Map<string, string> {
  const preloaded = new Set(html.match(PRELOADED))
  const urls = new Map<string, string>()
  for (const [name, { file }] of Object.entries(build.manifest.assets)) {
    const url = `${base}/${encodePath(file)}`
    if (!preloaded.has(url) || build.origins.get(name)?.kind !== 'chunk' || name === LOADER) continue
    const count = changes?.moduleCountOf(file)
    urls.set(url, count ? `${url}?t=${count}` : `${url}?v=${versionOf(build.files.get(file))}`)
  }
  return urls
}

/** Returns undefined if the text is no import map, which the browser then reports. */
function withImports(json: string, imports: Map<string, string>): string | undefined {
  const map: unknown = attempt(() => JSON.parse(json))
  if (!isRecord(map)) return undefined
  return jsonForHtml({ ...map, imports: Object.assign(Object.fromEntries(imports), map.imports) })
}

function hashOf(script: string): string {
  return `'sha256-${hash('sha256', script.replace(/\r\n?/g, '\n'), 'base64')}'`
}
