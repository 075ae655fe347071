import * as z from 'zod/mini'
import { nearest } from '../../helpers/nearest.ts'
import { allOptional, type Mistake, type Optional, validate } from '../base/schemas.ts'

export const mode = z.enum(['development', 'production'])

/** Any object with named members. Unlike `z.record`, this includes an instance of a class, and `process.env`. */
export function isObject(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === '[object Object]'
}

export const anyObject = z.custom<Record<string, unknown>>(isObject, 'must be an object')

/** Like `allOptional`, but refuses a pattern, a map or a promise, which would pass for an object without keys. */
export function objectOf<Shape extends z.core.$ZodShape>(
  shape: Shape,
): z.ZodMiniPipe<z.ZodMiniType, z.ZodMiniObject<Optional<Shape>, z.core.$strict>> {
  return z.pipe(anyObject as z.ZodMiniType, allOptional(shape))
}

/** Like `z.record`, for all that `isObject` accepts. */
export function recordOf<Value extends z.ZodMiniType>(
  key: z.ZodMiniType<string, string>,
  value: Value,
): z.ZodMiniPipe<z.ZodMiniTransform, z.ZodMiniRecord<typeof key, Value>> {
  const copy = z.transform((given) => (isObject(given) ? { ...given } : null))
  return z.pipe(copy, z.record(key, value))
}

/** Throws a TypeError for one mistake in a plugin's options. A misspelt key goes first, since it explains others. */
export function checkOptions(plugin: string, options: unknown, schema: z.ZodMiniObject): void {
  if (!isObject(options))
    throw new TypeError(`${plugin}() takes an object with the options ${Object.keys(schema.shape).join(', ')}`)
  const mistakes = validate(schema, options).mistakes.filter(({ path }) => !isHole(options, path))
  const mistake = mistakes.find((candidate) => 'unknownKey' in candidate) ?? mistakes[0]
  if (!mistake) return
  const [path, problem] = describe(mistake, options)
  throw new TypeError(`${plugin}()${path.length > 0 ? `: "${path.join('.')}"` : ''} ${problem}`)
}

/** A doubled comma leaves a hole in a list, which the plugins skip. */
function isHole(parent: unknown, [key = '', ...rest]: PropertyKey[]): boolean {
  if (rest.length > 0) return isHole(Reflect.get(Object(parent), key), rest)
  return Array.isArray(parent) && !(key in parent)
}

function describe(mistake: Mistake, options: object): [path: PropertyKey[], problem: string] {
  const { path } = mistake
  if ('unknownKey' in mistake) {
    const [near] = nearest(mistake.unknownKey, mistake.knownKeys)
    const help = near ? `Did you mean "${near}"?` : `Its options are ${mistake.knownKeys.join(', ')}`
    return [path, `has no option "${mistake.unknownKey}". ${help}`]
  }
  const [, expected] = /^must be (.*)/.exec(mistake.problem) ?? []
  if (expected && typeof path.at(-1) === 'number')
    return [path.slice(0, -1), `must be a list in which each item is ${expected}`]
  if (expected && path[0] && Reflect.get(options, path[0]) === undefined)
    return [[], `needs "${String(path[0])}", ${expected}`]
  return [path, mistake.problem]
}
