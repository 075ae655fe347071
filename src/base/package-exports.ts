import { isRecord } from '../../helpers/manifest.ts'

/** All that a package's `exports` offers for a subpath under these conditions, best first. */
export function exported(exports: unknown, subpath: string, conditions: string[]): string[] {
  const targets = (value: unknown): string[] => {
    if (Array.isArray(value)) return value.flatMap(targets)
    if (isRecord(value)) return conditions.flatMap((condition) => targets(value[condition]))
    return typeof value === 'string' ? [value] : []
  }
  const table = bySubpath(exports)
  const wanted = subpath ? ['', '.scss', '.sass', '.less', '.css'].map((ending) => `./${subpath}${ending}`) : ['.']
  const exact = wanted.flatMap((key) => targets(table[key]))
  const patterns = Object.keys(table)
    .filter((key) => key.includes('*'))
    .sort((a, b) => b.indexOf('*') - a.indexOf('*'))
  const matched = patterns.flatMap((pattern) => {
    const [before = '', after = ''] = pattern.split('*')
    const key = wanted.find((other) => other.startsWith(before) && other.endsWith(after))
    const middle = key?.slice(before.length, key.length - after.length)
    return middle ? targets(table[pattern]).map((target) => target.split('*').join(middle)) : []
  })
  return [...exact, ...matched]
}

/** Spells out the short forms of `exports`, which give the main file alone. */
export function bySubpath(exports: unknown): Record<string, unknown> {
  return isRecord(exports) && Object.keys(exports)[0]?.startsWith('.') ? exports : { '.': exports }
}
