import { nearest } from '../../helpers/nearest.ts'
import type { Context } from '../api/plugin.ts'

// Options are checked as the config is read, which production does too. A schema library would cost it start-up time.

export type Mode = Context['mode']

/** The factory's name, and then the keys that lead to a value. */
type OptionPath = [factory: string, ...keys: string[]]

/** What an option must be, in words and as a test. `checkParts` goes on into a value that passed. */
export interface Rule {
  expected: string
  holds(value: unknown): boolean
  checkParts?(value: unknown, path: OptionPath): void
}

export type Rules<T> = Record<keyof T & string, Rule>

/** Says what is wrong with options that are each valid, in words that follow their owner's name: `needs "run"`. */
type Conflict<T> = (options: T) => string | undefined

export function isText(value: unknown): value is string {
  return typeof value === 'string' && value !== ''
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

export function rule(expected: string, holds: Rule['holds']): Rule {
  return { expected, holds }
}

export function oneOf(...choices: (string | number)[]): Rule {
  const words = choices.map((choice) => JSON.stringify(choice))
  return rule(`${words.slice(0, -1).join(', ')} or ${words.at(-1)}`, (value) => choices.some((one) => one === value))
}

export function listOf({ expected, holds }: Rule): Rule {
  return rule(`a list in which each item is ${expected}`, (value) => Array.isArray(value) && value.every(holds))
}

/** An object with these keys, none of them required. */
export function objectOf<T>(rules: Rules<T>, conflict?: Conflict<T>): Rule {
  return { ...OBJECT, checkParts: (value, path) => checkObject(value as T, path, rules, conflict) }
}

/** An object whose keys the user chooses. */
export function recordOf(keys: Rule, values: Rule): Rule {
  return {
    ...OBJECT,
    checkParts(record, path) {
      for (const [key, value] of Object.entries(record as object)) {
        if (!keys.holds(key)) refuse(path, `has the key "${key}", which must be ${keys.expected}`)
        checkValue(value, [...path, key], values)
      }
    },
  }
}

export function either(expected: string, ...rules: Rule[]): Rule {
  const ruleFor = (value: unknown): Rule | undefined => rules.find(({ holds }) => holds(value))
  return {
    expected,
    holds: (value) => ruleFor(value) !== undefined,
    checkParts: (value, path) => ruleFor(value)?.checkParts?.(value, path),
  }
}

export const BOOLEAN = rule('true or false', (value) => typeof value === 'boolean')
export const OBJECT = rule('an object', isPlainObject)
export const TEXT = rule('a string', isText)
export const TEXTS = rule('a string or a list of strings', (value) => [value].flat().every(isText))
export const TEXT_BY_NAME = rule(
  'an object of strings',
  (value) => isPlainObject(value) && Object.values(value).every((item) => typeof item === 'string'),
)
export const MODE = oneOf('development', 'production')

/** Throws a TypeError at the first mistake in the options of a factory. */
export function checkOptions<T>(factory: string, options: T, rules: Rules<T>, conflict?: Conflict<T>): void {
  if (!isPlainObject(options)) refuse([factory], `takes an object with the options ${Object.keys(rules).join(', ')}`)
  checkObject<T>(options, [factory], rules, conflict)
}

function checkObject<T>(options: T, path: OptionPath, rules: Rules<T>, conflict?: Conflict<T>): void {
  const known = Object.keys(rules)
  for (const [key, value] of Object.entries(options as object)) {
    if (!known.includes(key)) {
      const [near] = nearest(key, known)
      const help = near ? `Did you mean "${near}"?` : `Its options are ${known.join(', ')}`
      refuse(path, `has no option "${key}". ${help}`)
    }
    if (value !== undefined) checkValue(value, [...path, key], rules[key as keyof Rules<T>])
  }
  const problem = conflict?.(options)
  if (problem) refuse(path, problem)
}

function checkValue(value: unknown, path: OptionPath, { expected, holds, checkParts }: Rule): void {
  if (!holds(value)) refuse(path, `must be ${expected}`)
  checkParts?.(value, path)
}

function refuse([factory, ...keys]: OptionPath, problem: string): never {
  throw new TypeError(`${factory}()${keys.length > 0 ? `: "${keys.join('.')}"` : ''} ${problem}`)
}
