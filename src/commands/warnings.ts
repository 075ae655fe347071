import { AssetError, type Problem, throwAll } from '../base/errors.ts'

/** Returns a line such as `18 warnings: missing file (17), stylesheet (1).`, or undefined if there are only notices. */
export function countWarnings(warnings: Problem[]): string | undefined {
  const kinds = warnings.flatMap(({ kind = 'other', isNotice }) => (isNotice ? [] : kind))
  if (kinds.length === 0) return undefined
  const counts = new Map<string, number>()
  for (const kind of kinds) counts.set(kind, (counts.get(kind) ?? 0) + 1)
  const parts = [...counts].sort(([, a], [, b]) => b - a).map(([kind, count]) => `${kind} (${count})`)
  return `${kinds.length} warning${kinds.length === 1 ? '' : 's'}: ${parts.join(', ')}.`
}

/** What `--strict` does: throws each warning but the notices as an error. */
export function failOnWarnings(warnings: Problem[]): void {
  const count = countWarnings(warnings)
  if (!count) return
  throwAll([
    ...warnings.flatMap((warning) => (warning.isNotice ? [] : new AssetError(warning.message, warning))),
    new AssetError(`nothing was released, because --strict allows no warning, and the build gave ${count}`),
  ])
}
