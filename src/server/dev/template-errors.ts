// Each view engine tells in its own words where a template failed, and some do not tell at all.

import { resolve } from 'node:path'
import { escapeRegExp } from '../../base/patterns.ts'
import { linesOf } from './excerpt.ts'

export interface Position {
  path: string
  line?: number
  column?: number
}

interface Evidence {
  /** The paths of the app's templates. */
  templates: string[]
  /** The name that the route asked to render. */
  view: string | undefined
  /** Whether the stack shows that a template was running. */
  isInTemplate: boolean
  isProjectFile(path: string): boolean
}

const PLACES = [
  // EJS, Pug, and Eta with `debug`
  /(?:^|: )(?<path>(?:\/|\w:\\).+?):(?<line>\d+)(?::(?<column>\d+))?$/gm,
  // Nunjucks
  /\((?<path>[^()\n]+)\) \[Line (?<line>\d+)(?:, Column (?<column>\d+))?\]/g,
  // Liquid
  /, file:(?<path>.+?), line:(?<line>\d+), col:(?<column>\d+)/g,
]

/** Handlebars and Eta give a syntax error's line without its file. */
const LINE = /\b(?:on|at) line (?<line>\d+)(?: col (?<column>\d+))?| - (?<mismatchLine>\d+):\d+$/m

/** What a message quotes of the code at fault. */
const QUOTES = [
  /([\w$]+) is not defined/,
  /\(reading '([\w$]+)'\)/,
  /([\w$]+) is not (?:a function|iterable)/,
  /Unknown asset "(.+?)(?:\.js|\.css)?"/,
  /(?:Missing helper:|Could not find template:?|The partial) ["']?(?:.*\/)?([\w-]+)/,
]

/** Returns undefined unless the error comes from a template. */
export function positionInTemplate(message: string, evidence: Evidence): Position | undefined {
  const { templates, view, isInTemplate, isProjectFile } = evidence
  // An error passes through the templates that include its own, and each puts its name in front.
  for (const { groups = {} } of PLACES.flatMap((pattern) => [...message.matchAll(pattern)]).reverse()) {
    const path = resolve(groups.path ?? '')
    if (isProjectFile(path)) return { path, line: Number(groups.line), column: Number(groups.column) || undefined }
  }

  const mentioned = templates.filter((path) => new RegExp(`${escapeRegExp(path)}(?![\\w.])`).test(message))
  if (mentioned.length === 0 && !isInTemplate) return undefined
  const likely = mentioned.length > 0 ? mentioned : templates.filter((path) => isView(path, view))
  const found = findQuote(message, likely, templates) ?? findLine(message, likely, templates)
  return found ?? (likely[0] ? { path: likely[0] } : undefined)
}

/** Removes the lines of the template that an engine has put into its message, since the overlay shows its own. */
export function withoutExcerpt(message: string): string {
  return message
    .replace(/(?<=^\w*Error: )((\/|\w:\\).+:\d+\n( *(>>?)? *\d+ ?\|.*\n|-*\^\n)+\n?)+/, '')
    .replace(/^ *(>>?)? *\d+\|.*\n?( *\^\n?)?/gm, '')
    .replace(/\n={5,}\n[\s\S]*|\s+If the above error is not helpful[\s\S]*/, '')
    .trim()
}

function isView(path: string, view: string | undefined): boolean {
  const name = escapeRegExp(view?.replace(/^\.?\//, '') ?? '')
  return name !== '' && new RegExp(`(^|/)${name}(\\.\\w+)?$`).test(path.replaceAll('\\', '/'))
}

/** Looks in the likely files first. Among the others, such as layouts and partials, only a single match counts. */
function findQuote(message: string, likely: string[], templates: string[]): Position | undefined {
  const quote = QUOTES.map((pattern) => pattern.exec(message)?.[1]).find(Boolean)
  if (!quote) return undefined
  // The word must stand in a tag, and not in the page's text.
  const start = message.includes(`(reading '${quote}')`) ? '(?<=\\.)' : '(?<![\\w$])'
  const pattern = new RegExp(`(?<=(<%|\\{[{%])((?!%>|[}%]\\})[^])*)${start}${escapeRegExp(quote)}(?![\\w$])`)
  const search = (path: string): Position | [] => {
    const text = linesOf(path).join('\n')
    const index = text.includes(quote) ? text.search(pattern) : -1
    const before = text.slice(0, index).split('\n')
    return index < 0 ? [] : { path, line: before.length, column: (before.at(-1) ?? '').length + 1 }
  }
  const [first] = likely.flatMap(search)
  const all = first ? [first] : templates.flatMap(search)
  return all.length === 1 ? all[0] : undefined
}

/** Both engines quote the line too, or its end, which tells the file. */
function findLine(message: string, likely: string[], templates: string[]): Position | undefined {
  const groups = LINE.exec(message)?.groups
  if (!groups) return undefined
  const line = Number(groups.line ?? groups.mismatchLine)
  const isQuoted = (path: string): boolean => {
    const text = linesOf(path)[line - 1]?.trim()
    return Boolean(text && message.includes(text.slice(0, 15)))
  }
  const path = [...likely, ...templates].find(isQuoted) ?? likely[0]
  return path ? { path, line, column: Number(groups.column) || undefined } : undefined
}
