// Finds tags in a page that is on its way out. A full parser would cost more than rendering the page did, and these
// patterns need only be right about the tags that the helpers write. None fails on a text that ends early, so none backtracks.

/** A comment, a `<link>`, an element whose content is no markup of the page, or the end of the head. */
export interface Tag {
  start: number
  text: string
}

const COMMENT = '<!--.*?(?:-->|$)'
/** The end tag of a marker in a template does not end that template. */
const MARKER = '<template data-assets="[^"<>]*"></template>'
const WITH_CONTENT = String.raw`<(script|style|title|textarea|noscript|template)(?=[\s/>])(?:${MARKER}|.)*?(?:</\1\s*>|$)`
const opening = (names: string): string => String.raw`<(?:${names})(?=[\s/>])(?:=\s*"[^"]*"|=\s*'[^']*'|[^>])*(?:>|$)`

const TAGS = new RegExp(String.raw`${COMMENT}|${WITH_CONTENT}|${opening('link')}|<(?:/head|body)(?=[\s>])`, 'gis')
const PROLOGUE_PART = String.raw`[\s\xef\xbb\xbf]+|${COMMENT}|${opening('\\?xml|!doctype|html|head|meta|base')}`
const PROLOGUE = new RegExp(`^(?:${PROLOGUE_PART})*`, 'is')
const IMPLIED_HEAD = new RegExp(`^(?:${PROLOGUE_PART}|${WITH_CONTENT}|${opening('link')})*`, 'is')

export function tagsIn(html: string): Tag[] {
  return Array.from(html.matchAll(TAGS), ({ index, 0: text }) => ({ start: index, text }))
}

export function looksWhole(html: string): boolean {
  return /<(!doctype|html|head|body)[\s>]/i.test(html)
}

/** The first place for a script. It follows the `<meta>` tags, since the charset must be in a page's first bytes. */
export function topOfHead(html: string): number {
  return PROLOGUE.exec(html)?.[0].length ?? 0
}

/** Returns undefined if neither `</head>` nor `<body>` is among the tags. */
export function writtenEndOfHead(tags: Tag[]): number | undefined {
  return tags.find(({ text }) => /^<(\/head|body)$/i.test(text))?.start
}

export function endOfHead(html: string, tags: Tag[]): number {
  return writtenEndOfHead(tags) ?? IMPLIED_HEAD.exec(html)?.[0].length ?? 0
}

export function isScript({ text }: Tag): boolean {
  return /^<script/i.test(text)
}

export function hrefOf({ text }: Tag): string | undefined {
  return /^<link[^>]*\shref="([^"]*)"/i.exec(text)?.[1]
}

/** Removes tags, or replaces those that have a `replacement`, and inserts lines at a position. */
export function edit(html: string, tags: (Tag & { replacement?: string })[], inserted = { at: 0, text: '' }): string {
  const changes = [
    { start: inserted.at, end: inserted.at, text: inserted.text && `${inserted.text}\n` },
    ...tags.map(({ start, text, replacement = '' }) => ({ start, end: start + text.length, text: replacement })),
  ].sort((a, b) => a.start - b.start)
  let result = ''
  let position = 0
  for (const { start, end, text } of changes) {
    result += html.slice(position, start) + text
    const leavesEmptyLine = end > start && !text && html[end] === '\n'
    position = Math.max(position, end + Number(leavesEmptyLine))
  }
  return result + html.slice(position)
}
