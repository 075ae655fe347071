// Each view engine tells in its own words where a template failed, and some do not tell at all.

import { resolve } from 'node:path'
import { locationAt } from '../../base/errors.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import { compiledLine, lineOfBadCode } from './eta-lines.ts'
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
  /** The stack's frames, up to the first of the app's own. */
  callees: string
  /** All of the stack's frames. */
  frames: string
  isTemplate(path: string): boolean
}

const PLACES = [
  // EJS, Pug, and Eta with `debug`
  /(?:^|: )(?<path>(?:\/|\w:\\).+?):(?<line>\d+)(?::(?<column>\d+))?$/gm,
  // Nunjucks, whose errors at run time count from zero
  /\((?<path>[^()\n]+)\) \[Line (?<line>\d+)(?:, Column (?<column>\d+))?\](?<countsFromZero>\s+\w*Error: )?/g,
  // Liquid
  /, file:(?<path>.+?), line:(?<line>\d+), col:(?<column>\d+)/g,
]

/** Engines compile a template to a function without a file. */
const IN_TEMPLATE = /\beval\b|[\\/](eta|ejs|handlebars|liquidjs|nunjucks|pug(-[\w-]+)?)[\\/]/

/** Handlebars, Eta and Liquid give some errors' lines without their file. */
const LINE = /(?:\bon|\bat|,) line[ :](?<line>\d+)(?:,? col[ :](?<column>\d+))?| - (?<mismatchLine>\d+):\d+$/m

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
  const { templates, view, callees, frames, isTemplate } = evidence
  // Any message may quote a visitor's text, so only an engine's message may name a file.
  if (view === undefined && !IN_TEMPLATE.test(frames)) return undefined
  // EJS reports a partial that does not compile at the line that includes it.
  const uncompiled = inUncompiledEjs(message, templates)
  if (uncompiled) return uncompiled

  // An error passes through the templates that include its own, and each puts its name in front.
  for (const { groups = {} } of PLACES.flatMap((pattern) => [...message.matchAll(pattern)]).reverse()) {
    const path = resolve(groups.path ?? '')
    const [line, column] = [groups.line, groups.column].map((text) => Number(text) + (groups.countsFromZero ? 1 : 0))
    if (isTemplate(path)) return { path, line, column: column || undefined }
  }

  const mentioned = templates.filter((path) => new RegExp(`${escapeRegExp(path)}(?![\\w.])`).test(message))
  if (mentioned.length === 0 && !IN_TEMPLATE.test(callees)) return undefined
  const likely = mentioned.length > 0 ? mentioned : templates.filter((path) => isView(path, view))
  const finders = [inEtaFunction(message, callees), withBadCode(message), withQuote(message), withLine(message, likely)]
  const [found] = finders.flatMap((finder) => {
    // The fault may be in a layout or a partial. Of those, only a single match counts.
    const [first] = likely.flatMap((path) => finder(path) ?? [])
    const all = first ? [first] : templates.flatMap((path) => finder(path) ?? [])
    return all.length === 1 ? all : []
  })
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

/** Tells where in one template the error is, if it fits that template. */
type Finder = (path: string) => Position | undefined

function inEtaFunction(message: string, callees: string): Finder {
  const [, number, column] = /eval at compile \(.*[\\/]eta[\\/].*<anonymous>:(\d+):(\d+)/.exec(callees) ?? []
  return (path) => {
    const { code = '', line = 0 } = (number ? compiledLine(textOf(path), Number(number)) : undefined) ?? {}
    const startsWord = /^\W\w/.test(` ${code}`.slice(Number(column) - 1))
    return line > 0 && startsWord && code.includes(quoteIn(message) ?? '') ? { path, line } : undefined
  }
}

function inUncompiledEjs(message: string, templates: string[]): Position | undefined {
  const named = templates.find((path) => message.includes(`${path} while compiling ejs`))
  if (named) return withBadCode(message)(named) ?? { path: named }
  if (!message.includes('Could not find matching close tag')) return undefined
  const found = templates.flatMap((path) => {
    const text = textOf(path)
    const unclosed = [...text.matchAll(/<%(?!%)(?:.*?(%>|(?=<%)|$))/gs)].find(([, end]) => end !== '%>')
    return unclosed ? { path, line: locationAt(path, text, unclosed.index).line } : []
  })
  return found.length === 1 ? found[0] : undefined
}

function withBadCode(message: string): Finder {
  return (path) => {
    const line = /Bad template syntax|while compiling ejs/.test(message) ? lineOfBadCode(textOf(path)) : undefined
    return line ? { path, line } : undefined
  }
}

function withQuote(message: string): Finder {
  const quote = quoteIn(message)
  if (!quote) return () => undefined
  const start = message.includes(`(reading '${quote}')`) ? '(?<=\\.)' : '(?<![\\w$])'
  const word = new RegExp(`${start}${escapeRegExp(quote)}(?![\\w$])`)
  return (path) => {
    const text = textOf(path)
    // The word must stand in a tag, and not in the page's text.
    const tag = [...text.matchAll(/<%.*?%>|\{[{%].*?[}%]\}/gs)].find(([code]) => word.test(code))
    if (!tag) return undefined
    const { line, column } = locationAt(path, text, tag.index + tag[0].search(word))
    return { path, line, column }
  }
}

/** The message quotes the line too, or the text before the fault, which tells the file. */
function withLine(message: string, likely: string[]): Finder {
  const groups = LINE.exec(message)?.groups
  const line = Number(groups?.line ?? groups?.mismatchLine)
  return (path) => {
    const text = groups && linesOf(path)[line - 1]?.trim()
    const fits = text && (message.includes(text.slice(0, 12)) || (likely.includes(path) && !groups?.column))
    return fits ? { path, line, column: Number(groups?.column) || undefined } : undefined
  }
}

function quoteIn(message: string): string | undefined {
  return QUOTES.map((pattern) => pattern.exec(message)?.[1]).find(Boolean)
}

function textOf(path: string): string {
  return linesOf(path).join('\n')
}
