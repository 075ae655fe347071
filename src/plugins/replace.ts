import * as z from 'zod/mini'
import type { Context, Plugin, Result, Source } from '../api/plugin.ts'
import { builtIn } from '../base/built-in.ts'
import { escapeRegExp } from '../base/patterns.ts'
import { text, texts } from '../base/schemas.ts'
import { editCode, type TextEdit } from '../base/text-edits.ts'
import { checkOptions, isObject, mode } from './check-options.ts'

/** A function gets the match and its groups. */
type Replacer = (match: string, ...groups: string[]) => string
type Replacement = string | Replacer
type Pair = [search: string | RegExp, replacement: Replacement]

/** What the functions have returned. A function of the match gives one match the same text in all files. */
type Answers = Map<string, unknown>

const replacement = z.union([z.string(), z.custom((value) => typeof value === 'function')])
const pairList = z.array(z.tuple([z.union([text, z.instanceof(RegExp)]), replacement]))

const shape = {
  /** Replacements by the text that they replace, or a list of pairs, which can hold patterns. */
  values: z.custom<Record<string, Replacement> | Pair[]>(
    (values) => pairList.safeParse(pairsOf(values)).success,
    'must be an object of replacements, or a list of [string or pattern, string or function]',
  ),
  /** In each file before minifying, which is the default, or in the bundle after it. */
  when: z.optional(z.enum(['before', 'after'])),
  /** Default: both. */
  modes: z.optional(z.array(mode)),
  include: z.optional(texts),
}

/**
 * Replaces text in bundles.
 *
 * @example replace({ values: { __VERSION__: '1.6.1' } })
 */
export function replace(options: z.infer<z.ZodMiniObject<typeof shape, z.core.$strict>>): Plugin {
  checkOptions('replace', options, z.strictObject(shape))
  const { when = 'before', modes, include } = options
  const pairs = pairsOf(options.values) as Pair[]
  const answers: Answers = new Map()
  const hasFunctions = pairs.some(([, value]) => typeof value === 'function')
  const transform = async ({ code }: Source, context: Context): Promise<Result | undefined> =>
    modes && !modes.includes(context.mode) ? undefined : editCode(code, await changesIn(code, pairs, answers))
  return builtIn<Plugin>({
    name: 'replace',
    // A digest does not tell a pattern from a string with the same text.
    cacheKey: [pairs, pairs.map(([search]) => typeof search), when, modes],
    include,
    // Development goes on with the same answers, so that a file does not change without an edit.
    buildStart: hasFunctions ? ({ mode }) => void (mode === 'production' && answers.clear()) : undefined,
    [when === 'before' ? 'transformFile' : 'finishBundle']: transform,
  })
}

function pairsOf(values: unknown): unknown {
  if (Array.isArray(values)) return values.flat(0)
  return isObject(values) && Object.entries(values)
}

/** One pass, so no replacement is replaced again. Of matches that overlap the first wins, and then the longest. */
async function changesIn(code: string, pairs: Pair[], answers: Answers): Promise<TextEdit[]> {
  const found = pairs.flatMap((pair) => [...code.matchAll(everywhere(pair[0]))].map((match) => ({ match, pair })))
  found.sort((a, b) => a.match.index - b.match.index || b.match[0].length - a.match[0].length)
  const changes: TextEdit[] = []
  let end = 0
  for (const { match, pair } of found) {
    if (match.index < end) continue
    end = match.index + match[0].length
    const text = await replacementFor(match, pair, answers)
    if (text !== match[0]) changes.push({ start: match.index, end, text })
  }
  return changes
}

function everywhere(search: string | RegExp): RegExp {
  if (typeof search === 'string') return new RegExp(escapeRegExp(search), 'g')
  return new RegExp(search, `${search.flags.replace(/[gy]/g, '')}g`)
}

async function replacementFor(match: RegExpExecArray, [search, replacement]: Pair, answers: Answers): Promise<string> {
  if (typeof replacement === 'string') return typeof search === 'string' ? replacement : expand(replacement, match)
  const [whole, ...groups] = match
  const key = JSON.stringify([String(search), whole, groups])
  if (replacement.length === 0 || !answers.has(key)) answers.set(key, replacement(whole, ...groups))
  const text = await answers.get(key)
  if (typeof text !== 'string')
    throw new TypeError(`the function for ${search} must return a string, not ${typeof text}`)
  return text
}

function expand(template: string, match: RegExpExecArray): string {
  const group = (digits: string): string | undefined =>
    Number(digits) > 0 && Number(digits) < match.length ? (match[Number(digits)] ?? '') : undefined
  return template.replace(/\$(?:[$&]|(\d)(\d?)|<([^>]+)>)/g, (written, first?: string, second = '', name?: string) => {
    if (name) return match.groups ? (match.groups[name] ?? '') : written
    // As in String.replace, "$10" is group 1 and a zero unless there are ten groups.
    if (first) return group(first + second) ?? group(first)?.concat(second) ?? written
    return written === '$$' ? '$' : match[0]
  })
}
