// Each helper writes all that it needs. Here the duplicates leave the finished page, and its head gets what belongs there.

import { escapeHtml } from './attributes.ts'
import { componentTags, loaderTag, markerAsComment, readMarker } from './components.ts'
import { importMapTag, needsImportMap, pageImportMapTag } from './import-map.ts'
import {
  edit,
  endOfHead,
  hrefOf,
  isScript,
  looksWhole,
  type Tag,
  tagsIn,
  topOfHead,
  writtenEndOfHead,
} from './markup.ts'
import { lines, type Scope } from './tags.ts'

/**
 * Who asked for the HTML. A `browser` shows it as a new document. A `script` puts it, or a part of it, into an open page,
 * which has its own nonces and its own release.
 */
export type Reader = 'browser' | 'script' | 'unknown'

export function isWholePage(html: string, reader: Reader): boolean {
  return reader === 'browser' || looksWhole(html)
}

export function finishHtml(html: string, scope: Scope, reader: Reader): string {
  if (isWholePage(html, reader)) return withOneImportMap(withHead(withLoader(html, scope), scope, reader), scope)
  // The open page has its import map already.
  return scope.page
    ? edit(
        html,
        tagsIn(html).filter((tag) => isUsualImportMap(tag, scope)),
      )
    : html
}

function withLoader(html: string, scope: Scope): string {
  const text = loaderTag(scope)
  if (html.includes(text)) return html
  return edit(html, [], { at: topOfHead(html), text })
}

/** A script gets the page without the components' tags, which would bring a nonce and a release that are not its page's. */
function withHead(html: string, scope: Scope, reader: Reader): string {
  const tags = tagsIn(html)
  const at = endOfHead(html, tags)
  const seen = new Set<string>()
  const duplicates = findDuplicates(tags, at, seen)
  if (reader === 'script') return edit(html, duplicates)

  const isKept = (tag: Tag): boolean => tag.start >= at && isImportedSheet(tag) && !seen.has(keyOf(tag))
  const inBody = tags.filter(isKept)
  const lifted = sheetsToLift(inBody)
  for (const tag of lifted) seen.add(keyOf(tag))
  const markers = tags.flatMap((tag) => {
    const use = readMarker(tag.text)
    return use ? { ...tag, use, replacement: markerAsComment(use) } : []
  })
  const uses = markers.map(({ use }) => use)
  const components = componentTags(uses, scope, (url) => seen.has(withoutVersion(escapeHtml(url))))
  for (const tag of tagsIn(components)) seen.add(keyOf(tag))
  const moved = inBody.filter((tag) => seen.has(keyOf(tag)))
  return edit(html, [...duplicates, ...moved, ...markers], {
    at,
    text: lines(...lifted.map(({ text }) => text), components),
  })
}

/**
 * Returns the tags that repeat what the page has already, and adds the others' keys to `seen`. A stylesheet in the body
 * does not count as there, since a script may remove that part of the page.
 */
function findDuplicates(tags: Tag[], headEnd: number, seen: Set<string>): Tag[] {
  return tags.filter((tag) => {
    const isHint = /^<link rel="(module)?preload"|^<script type="text\/plain" data-style-nonce/.test(tag.text)
    const key = keyOf(tag)
    if (seen.has(key)) return isHint || isImportedSheet(tag)
    if (isHint || (tag.start < headEnd && isSheet(tag))) seen.add(key)
    return false
  })
}

/** A stylesheet that the body has twice moves to the head. So do those before it, to keep the cascade. */
function sheetsToLift(inBody: Tag[]): Tag[] {
  const first = new Map<string, Tag>()
  let last = -1
  for (const tag of inBody) {
    const earlier = first.get(keyOf(tag))
    if (earlier) last = Math.max(last, earlier.start)
    else first.set(keyOf(tag), tag)
  }
  return [...first.values()].filter(({ start }) => start <= last)
}

const isSheet = ({ text }: Tag): boolean => text.startsWith('<link rel="stylesheet"')
const isImportedSheet = (tag: Tag): boolean => isSheet(tag) && tag.text.includes('/_chunks~')
const isModulePreload = ({ text }: Tag): boolean => text.startsWith('<link rel="modulepreload"')
const withoutVersion = (url: string): string => url.replace(/\?v=\w+$/, '')

function keyOf(tag: Tag): string {
  const href = isSheet(tag) || isModulePreload(tag) ? hrefOf(tag) : undefined
  return href === undefined ? tag.text : withoutVersion(href)
}

/**
 * Leaves one of our import maps, ahead of all scripts: the last that `importMapTag` wrote with entries of its own, else one
 * for this page. Turbo and htmx keep the first page's document, so with externals even a page without a module gets one.
 */
function withOneImportMap(html: string, scope: Scope): string {
  const { catalog, nonces, page } = scope
  const needsMap = hasExternals(scope) || (catalog.loader !== undefined && needsImportMap(catalog))
  if (!needsMap && !html.includes('importmap')) return html
  const tags = tagsIn(html)
  const maps = tags.filter(isImportMap)
  const usual = maps.filter((tag) => isUsualImportMap(tag, scope))
  const written = page?.importMaps.flatMap((text) => maps.filter((tag) => text.startsWith(tag.text))) ?? []
  const ours = [...new Set([...usual, ...written])]
  const first = tags.find((tag) => isScript(tag) || isModulePreload(tag))
  if (!first || (ours.length === 0 && (maps.length > 0 || !needsMap))) return html
  const own = written.findLast((tag) => !usual.includes(tag))
  const preloaded = tags.filter(isModulePreload).flatMap((tag) => hrefOf(tag) ?? [])
  return edit(html, ours, { at: first.start, text: own?.text ?? pageImportMapTag(catalog, nonces, preloaded) })
}

const hasExternals = ({ catalog }: Scope): boolean => catalog.manifest.externals !== undefined
const isImportMap = ({ text }: Tag): boolean => /^<script[^>]+importmap/i.test(text)

/** A cached fragment has the nonce of another response. */
function isUsualImportMap(tag: Tag, { catalog }: Scope): boolean {
  return isImportMap(tag) && tag.text.replace(/ nonce="[^"]*"/, '') === importMapTag(catalog, {})
}

/**
 * Finishes HTML that is sent in parts, each a string with one character for each byte. Only the page's first tags are
 * held back. The head has left by the time a partial renders, so its components are left to the loader. A tag
 * that is split between two parts stays as it is.
 */
export class StreamedHtml {
  readonly #scope: () => Scope
  readonly #reader: Reader
  readonly #seen = new Set<string>()
  #held: string | undefined = ''
  #isInHead = true
  #hasImportMap = false

  constructor(scope: () => Scope, reader: Reader) {
    this.#scope = scope
    this.#reader = reader
  }

  /** Takes the next part, and returns what may be sent now. */
  push(part: string, isLast = false): string {
    const html = this.#held === undefined ? part : this.#start(this.#held + part, isLast)
    const tags = tagsIn(html)
    const headEnd = this.#isInHead ? writtenEndOfHead(tags) : 0
    this.#isInHead = headEnd === undefined
    const maps = tags.filter(isImportMap).filter((tag) => {
      const isRepeat = this.#hasImportMap && isUsualImportMap(tag, this.#scope())
      this.#hasImportMap = true
      return isRepeat
    })
    return edit(html, [...maps, ...findDuplicates(tags, headEnd ?? html.length, this.#seen)])
  }

  /** Returns nothing until the text shows whether it is a whole page, and where its head starts. */
  #start(html: string, isLast: boolean): string {
    const top = topOfHead(html)
    if (!isLast && /^(<[!?\w-]{0,9})?$/.test(html.slice(top))) {
      this.#held = html
      return ''
    }
    this.#held = undefined
    if (!isWholePage(html.slice(0, top + '<body>'.length), this.#reader)) {
      this.#isInHead = false
      this.#hasImportMap = true
      return html
    }
    const scope = this.#scope()
    const loader = loaderTag(scope)
    const map =
      loader &&
      needsImportMap(scope.catalog) &&
      !scope.page?.importMaps.length &&
      importMapTag(scope.catalog, scope.nonces)
    return edit(html, [], { at: top, text: asBytes(lines(map || '', loader)) })
  }
}

function asBytes(text: string): string {
  return String.fromCharCode(...new TextEncoder().encode(text))
}
