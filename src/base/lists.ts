import { AssetError, throwAll } from './errors.ts'

export function toList<T>(value: T | T[] | undefined): T[] {
  if (value === undefined) return []
  return Array.isArray(value) ? value : [value]
}

/** Keeps the first item for each key. */
export function uniqueBy<T>(items: T[], keyOf: (item: T) => unknown): T[] {
  const first = new Map<unknown, T>()
  for (const item of items) if (!first.has(keyOf(item))) first.set(keyOf(item), item)
  return [...first.values()]
}

/** Returns the nodes reachable from `start`. That includes `start` only if it is part of a cycle. */
export function reachable<T>(start: T, next: (node: T) => T[]): T[] {
  const found = new Set(next(start))
  for (const node of found) for (const other of next(node)) found.add(other)
  return [...found]
}

/** Like `Promise.all`, but waits for everything and reports every mistake in list order, so timing decides nothing. */
export async function allInOrder<T>(work: Promise<T>[], earlier: AssetError[] = []): Promise<T[]> {
  const errors = [...earlier]
  const values = await settleAll(work, errors)
  throwAll(errors)
  return values
}

/** Waits for `work`. If mistakes were found before it, they are reported along with its own. */
export async function afterErrors<T>(earlier: AssetError[], work: Promise<T>): Promise<T> {
  const [value] = await allInOrder([work], earlier)
  return value as T
}

/** Returns the values of the work that succeeded, and adds the mistakes of the rest to `errors`. */
export async function settleAll<T>(work: Promise<T>[], errors: AssetError[]): Promise<T[]> {
  return (await Promise.allSettled(work)).flatMap((outcome) => {
    if (outcome.status === 'fulfilled') return [outcome.value]
    if (!(outcome.reason instanceof AssetError)) throw outcome.reason
    errors.push(outcome.reason)
    return []
  })
}

/** Works on up to `limit` items at once. After a failure it starts no more, waits for the running ones, and throws. */
export async function inParallel<T>(items: T[], limit: number, work: (item: T) => Promise<unknown>): Promise<void> {
  const failures: unknown[] = []
  const queue = items.values()
  const worker = async (): Promise<void> => {
    for (const item of queue)
      if (failures.length === 0) await work(item).catch((error: unknown) => failures.push(error))
  }
  await Promise.all(Array.from({ length: limit }, worker))
  if (failures.length > 0) throw failures[0]
}

/** The first result that is not undefined. The items after it are not tried. */
export function firstFound<T, R>(items: Iterable<T>, find: (item: T) => R | undefined): R | undefined {
  for (const item of items) {
    const found = find(item)
    if (found !== undefined) return found
  }
  return undefined
}

/** The value for a key, which is computed the first time that it is asked for. */
export function remembered<K, V>(known: Map<K, V>, key: K, compute: () => V): V {
  if (!known.has(key)) known.set(key, compute())
  return known.get(key) as V
}
