import type { Context } from '../plugin.ts'

/** What an option must be, in words and as a test. */
export type Rule = [expected: string, holds: (value: unknown) => boolean]

export type Mode = Context['mode']

export const isText = (value: unknown): value is string => typeof value === 'string' && value !== ''

export const TEXT: Rule = ['a string', isText]
export const TEXTS: Rule = ['a string or a list of strings', (value) => [value].flat().every(isText)]
export const MODES = listOf('development', 'production')

export function listOf(...choices: string[]): Rule {
  return [
    `a list of ${choices.map((choice) => `"${choice}"`).join(' and ')}`,
    (value) => Array.isArray(value) && value.every((item) => choices.includes(item)),
  ]
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

/** Checks options as the config is read. The schema library would cost production its start-up time. */
export function checkRules<T>(owner: string, options: T, rules: Record<keyof T & string, Rule>): void {
  const known = Object.keys(rules).join(', ')
  if (!isPlainObject(options)) throw new TypeError(`${owner} takes an object with the options ${known}`)
  for (const [key, value] of Object.entries(options)) {
    if (!Object.hasOwn(rules, key)) throw new TypeError(`${owner} has no option "${key}". Its options are ${known}`)
    const [expected, holds] = rules[key as keyof T & string]
    if (value !== undefined && !holds(value)) throw new TypeError(`${owner}: "${key}" must be ${expected}`)
  }
}
