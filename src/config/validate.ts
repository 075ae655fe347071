import * as z from 'zod'
import { isRecord } from '../../helpers/manifest.ts'
import { didYouMean } from '../../helpers/nearest.ts'
import { configSchema, type UserConfig } from '../api/config.ts'
import { AssetError, throwAll } from '../base/errors.ts'
import type { Locate } from './locate.ts'

export function validateConfig(value: unknown, locate: Locate): UserConfig {
  if (!isRecord(value)) {
    throw new AssetError('the config must be an object', {
      location: locate([]),
      hint: 'It holds keys such as "paths" and "bundles". A script gives it with "export default".',
    })
  }
  const result = configSchema.safeParse(withoutBlanks(value))
  throwAll((result.error?.issues ?? []).map(mostSpecific).flatMap((issue) => errorsOf(issue, locate)))
  return result.data as UserConfig
}

function errorsOf(issue: z.core.$ZodIssue, locate: Locate): AssetError[] {
  const path = issue.path.map(String)
  if (issue.code === 'unrecognized_keys') return issue.keys.map((key) => unknownKey(key, path, locate))
  return [new AssetError(`config key "${path.join('.')}" ${describe(issue)}`, { location: locate(path) })]
}

// `bundles:` with nothing after it is null in YAML, and means the default.
function withoutBlanks(config: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(config).filter(([key, value]) => value !== null || !(key in configSchema.shape)),
  )
}

/** Of a union's complaints, the one from the member whose kind of value the user wrote. */
function mostSpecific(issue: z.core.$ZodIssue): z.core.$ZodIssue {
  if (issue.code !== 'invalid_union') return issue
  const inner = issue.errors.flat().find(({ path, code }) => path.length > 0 || code === 'unrecognized_keys')
  return inner ? mostSpecific({ ...inner, path: [...issue.path, ...inner.path] }) : issue
}

function describe(issue: z.core.$ZodIssue): string {
  if (issue.code === 'invalid_value')
    return `must be ${issue.values.map((value) => JSON.stringify(value)).join(' or ')}`
  if (issue.code !== 'invalid_type') return issue.message
  const kinds: Record<string, string> = { record: 'an object', object: 'an object', array: 'a list' }
  return `must be ${kinds[issue.expected] ?? `a ${issue.expected}`}`
}

function unknownKey(key: string, path: string[], locate: Locate): AssetError {
  const known = keysAt(configSchema, path).filter((name) => name !== '$schema')
  return new AssetError(`unknown config key "${[...path, key].join('.')}"`, {
    location: locate([...path, key]),
    hint: didYouMean(key, known) || `The keys here are ${known.join(', ')}.`,
  })
}

function keysAt(schema: z.core.$ZodType | undefined, path: string[]): string[] {
  const [key, ...rest] = path
  if (schema instanceof z.ZodOptional) return keysAt(schema.unwrap(), path)
  if (schema instanceof z.ZodUnion) return schema.options.flatMap((option) => keysAt(option, path))
  if (schema instanceof z.ZodRecord) return key === undefined ? [] : keysAt(schema.valueType, rest)
  if (!(schema instanceof z.ZodObject)) return []
  return key === undefined ? Object.keys(schema.shape) : keysAt(schema.shape[key], rest)
}
