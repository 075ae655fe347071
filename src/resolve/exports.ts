// The tables of `exports` and `imports`, for references other than a script's import. Node's algorithm, which Oxc has,
// takes one target and requires that very file. But Sass leaves out underscores, and a glob names no file at all.

import { posix } from 'node:path'
import { isRecord } from '../../helpers/manifest.ts'

type Table = Record<string, unknown>

const ENDINGS = ['', '.scss', '.sass', '.less', '.css', '.js']

/** All that a package's `exports` offers for a subpath under these conditions, best first. */
export function exported(exports: unknown, subpath: string, conditions: string[]): string[] {
  return targetsOf(bySubpath(exports), subpath ? `./${subpath}` : '.', conditions)
}

/** The targets for a key such as `./theme` or `#theme`, whose extension may be left out. The order of `conditions` decides. */
export function targetsOf(table: Table, key: string, conditions: string[]): string[] {
  const wanted = key === '.' ? [key] : ENDINGS.map((ending) => key + ending)
  const exact = wanted.flatMap((other) => chosen(table[other], conditions))
  const matched = patternsIn(table).flatMap(({ before, after, value }) => {
    const match = wanted.find((other) => other.startsWith(before) && other.endsWith(after))
    const middle = match?.slice(before.length, match.length - after.length)
    return middle ? chosen(value, conditions).map((target) => target.split('*').join(middle)) : []
  })
  return [...exact, ...matched]
}

/** The folders in which the patterns put the files below a key such as `./icons` or `#icons`. */
export function targetFoldersOf(table: Table, key: string, conditions: string[]): string[] {
  const file = posix.join(key, 'file').replace(/^(?!#)/, './')
  return patternsIn(table)
    .filter(({ before }) => file.startsWith(before))
    .flatMap(({ before, value }) =>
      chosen(value, conditions).map((target) => target.replace(/\*.*/, () => file.slice(before.length))),
    )
    .map((target) => posix.dirname(target))
}

/** Spells out the short forms of `exports`, which give the main file alone. */
export function bySubpath(exports: unknown): Table {
  return isRecord(exports) && Object.keys(exports)[0]?.startsWith('.') ? exports : { '.': exports }
}

function chosen(value: unknown, conditions: string[]): string[] {
  if (Array.isArray(value)) return value.flatMap((item) => chosen(item, conditions))
  if (isRecord(value)) return conditions.flatMap((condition) => chosen(value[condition], conditions))
  return typeof value === 'string' ? [value] : []
}

/** The keys that have a `*`, the most specific first. */
function patternsIn(table: Table): { before: string; after: string; value: unknown }[] {
  return Object.entries(table)
    .filter(([key]) => key.includes('*'))
    .map(([key, value]) => ({ before: key.slice(0, key.indexOf('*')), after: key.slice(key.indexOf('*') + 1), value }))
    .sort((a, b) => b.before.length - a.before.length)
}
