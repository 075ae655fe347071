import { isRecord } from '../../helpers/manifest.ts'
import { didYouMean } from '../../helpers/nearest.ts'
import { configSchema, type UserConfig } from '../api/config.ts'
import { AssetError, throwAll } from '../base/errors.ts'
import { type Mistake, validate } from '../base/schemas.ts'
import { explainForeignPlugin } from './foreign-plugins.ts'
import type { Locate } from './locate.ts'

export function validateConfig(value: unknown, locate: Locate): UserConfig {
  if (!isRecord(value)) {
    throw new AssetError('the config must be an object', {
      location: locate([]),
      hint: 'It holds keys such as "paths" and "bundles". A script gives it with "export default".',
    })
  }
  // One with a name is a valid plugin that does nothing, and the build warns of it.
  const unnamed = Array.isArray(value.plugins) ? value.plugins.filter((item) => typeof item?.name !== 'string') : []
  const foreign = unnamed.flatMap((item) => explainForeignPlugin(item) ?? [])
  throwAll(foreign.map(({ message, hint }) => new AssetError(message, { hint, location: locate(['plugins']) })))
  const { data, mistakes } = validate(configSchema, withoutBlanks(value))
  throwAll(mistakes.map((mistake) => errorOf(mistake, locate)))
  return data as UserConfig
}

// `bundles:` with nothing after it is null in YAML, and means the default.
function withoutBlanks(config: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(
    Object.entries(config).filter(([key, value]) => value !== null || !(key in configSchema.shape)),
  )
}

function errorOf(mistake: Mistake, locate: Locate): AssetError {
  const path = mistake.path.map(String)
  if ('problem' in mistake)
    return new AssetError(`config key "${path.join('.')}" ${mistake.problem}`, { location: locate(path) })
  const { unknownKey } = mistake
  const known = mistake.knownKeys.filter((name) => name !== '$schema')
  return new AssetError(`unknown config key "${[...path, unknownKey].join('.')}"`, {
    location: locate([...path, unknownKey]),
    hint: didYouMean(unknownKey, known) || `The keys here are ${known.join(', ')}.`,
  })
}
