// What the schemas of the config and of the plugins' options share. `zod/mini` loads in a fraction of zod's time.

import * as z from 'zod/mini'

export const text = z.string().check(z.minLength(1, 'must not be empty'))
export const texts = z.union([text, z.array(text)], 'must be a string or a list of strings')

/** Exported so that declarations name it, which preserves the comments on the keys. */
export type Optional<Shape extends z.core.$ZodShape> = { [Key in keyof Shape]: z.ZodMiniOptional<Shape[Key]> }

/** An object that may have these keys, and no others. */
export function allOptional<Shape extends z.core.$ZodShape>(
  shape: Shape,
): z.ZodMiniObject<Optional<Shape>, z.core.$strict> {
  const entries = Object.entries(shape).map(([key, schema]) => [key, z.optional(schema)])
  return z.strictObject(Object.fromEntries(entries) as Optional<Shape>)
}

/** `problem` continues a sentence about the value at `path`, as in "must be a string". */
export type Mistake = { path: PropertyKey[] } & ({ problem: string } | { unknownKey: string; knownKeys: string[] })

/** Returns the parsed value if there are no mistakes. */
export function validate<T>(schema: z.ZodMiniType<T>, value: unknown): { data?: T; mistakes: Mistake[] } {
  const { data, error } = schema.safeParse(value, { error: defaultMessage })
  return { data, mistakes: (error?.issues ?? []).flatMap(mistakesOf) }
}

const KINDS: Record<string, string> = {
  record: 'an object',
  object: 'an object',
  array: 'a list',
  boolean: 'true or false',
}

/** The message of an issue whose schema has none of its own. */
function defaultMessage(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'invalid_type') return `must be ${KINDS[issue.expected] ?? `a ${issue.expected}`}`
  if (issue.code === 'invalid_key') return `has the key "${issue.input}", which ${issue.issues[0]?.message}`
  // The finished issue does not say which schema raised it, so its message carries the known keys.
  if (issue.code === 'unrecognized_keys') return Object.keys((issue.inst as z.ZodMiniObject).shape).join()
  if (issue.code !== 'invalid_value') return undefined
  const choices = issue.values.map((value) => JSON.stringify(value))
  return `must be ${choices.join(', ').replace(/, (?=[^,]*$)/, ' or ')}`
}

function mistakesOf(issue: z.core.$ZodIssue): Mistake[] {
  const { path, message } = issue
  if (issue.code === 'unrecognized_keys')
    return issue.keys.map((unknownKey) => ({ path, unknownKey, knownKeys: message.split(',') }))
  if (issue.code === 'invalid_key') return [{ path: path.slice(0, -1), problem: message }]
  // Of a union's members, only the one whose kind of value the user wrote has an issue inside the value.
  const members = issue.code === 'invalid_union' ? issue.errors.flat() : []
  const inner = members.find((member) => member.path.length > 0 || member.code === 'unrecognized_keys')
  return inner ? mistakesOf({ ...inner, path: [...path, ...inner.path] }) : [{ path, problem: message }]
}
