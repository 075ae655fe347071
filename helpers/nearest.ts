/** Returns up to three candidates that `name` may be a typo of, best first. */
export function nearest(name: string, candidates: Iterable<string>): string[] {
  const wanted = name.toLowerCase()
  const limit = Math.min(3, Math.max(1, Math.floor(stem(base(wanted)).length / 3)))
  const scored: { candidate: string; score: number }[] = []
  for (const candidate of new Set(candidates)) {
    if (candidate === name) continue
    const other = candidate.toLowerCase()
    // The right name with the wrong extension, or in the wrong folder.
    const isMisplaced = stem(wanted) === stem(other) || [base(other), stem(base(other))].includes(base(wanted))
    const edits = Math.min(distance(wanted, other, limit), distance(wanted, stem(other), limit))
    const score = isMisplaced ? Math.min(edits, limit) : edits
    if (score <= limit) scored.push({ candidate, score })
  }
  return scored
    .sort((a, b) => a.score - b.score)
    .slice(0, 3)
    .map(({ candidate }) => candidate)
}

/** Returns a sentence that suggests the closest candidates, or an empty string if none is close. */
export function didYouMean(name: string, candidates: Iterable<string>): string {
  const names = nearest(name, candidates).map((candidate) => `"${candidate}"`)
  return names.length > 0 ? `Did you mean ${names.join(' or ')}?` : ''
}

const base = (name: string): string => name.slice(name.lastIndexOf('/') + 1)
const stem = (name: string): string => name.replace(/\.[^./]*$/, '')

/** The edit distance between two strings. Swapping two adjacent characters counts as one edit. */
function distance(a: string, b: string, limit: number): number {
  if (Math.abs(a.length - b.length) > limit) return Infinity
  let older: number[] = []
  let previous = Array.from({ length: b.length + 1 }, (_, index) => index)
  const at = (row: number[], index: number): number => row[index] ?? Infinity
  for (let i = 1; i <= a.length; i++) {
    const row = [i]
    for (let j = 1; j <= b.length; j++) {
      const swap = a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1] ? at(older, j - 2) + 1 : Infinity
      const replace = at(previous, j - 1) + (a[i - 1] === b[j - 1] ? 0 : 1)
      row.push(Math.min(at(previous, j) + 1, at(row, j - 1) + 1, replace, swap))
    }
    older = previous
    previous = row
  }
  return at(previous, b.length)
}
