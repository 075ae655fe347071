import * as z from 'zod/mini'
import { didYouMean } from '../../helpers/nearest.ts'
import { AssetError, throwAll } from '../base/errors.ts'
import { validate } from '../base/schemas.ts'
import { parseSize } from '../base/units.ts'
import { type Logger, type MiddlewareOptions, modeOf, type ServerMode, type ServerOptions } from './options.ts'

type OptionName = keyof MiddlewareOptions | 'routeOptions'

const text = z.string()
const flag = z.boolean()
const isFunction = z.instanceof(Function)
const NO_HOST_NAME = 'is not a host name. Write "dev.example.com", or ".example.com" to include all subdomains'
const hostName = z.string(NO_HOST_NAME).check(z.regex(/^\.?[^\s/*.][^\s/*]*$/, NO_HOST_NAME))

const OPTIONS = {
  allowedHosts: z.union([z.literal(true), hostName, z.array(hostName)], NO_HOST_NAME),
  config: z.union([text, z.object({}), isFunction], 'must be a path, an object or a function'),
  earlyHints: z.literal([true, false, 'http1']),
  endpoint: text,
  eta: z.object({ config: z.object({}, 'must be an Eta instance') }, 'must be an Eta instance'),
  fallthrough: flag,
  from: text,
  host: z.union([text, isFunction], 'must be a string or a function'),
  hot: flag,
  insecureHttp: flag,
  // Any value that is not a string counts as true, except `false`.
  liveReload: z.custom((value) => typeof value !== 'string' || value === 'morph', 'must be true, false or "morph"'),
  // Fastify has its own logger, and checks the options of routes itself.
  logger: z.unknown(),
  routeOptions: z.unknown(),
  manifest: text,
  memory: z.custom((size) => parseSize(String(size)) !== undefined, 'must be a size such as "64 MB"'),
  mode: z.literal(['development', 'production', 'stub']),
  plainUrls: z.literal('redirect'),
  prefix: text,
  preload: flag,
  public: z.string('must be the path of a folder, such as "public"'),
  region: text,
  root: text,
  serve: flag,
  token: text,
  unknown: z.literal(['error', 'warn']),
  views: z.union([text, z.array(text)], 'must be a folder or a list of folders'),
  workersFrom: z.literal(['app', 'host']),
  xAccelRedirect: text,
  xSendfile: flag,
} satisfies Record<OptionName, z.ZodMiniType>
const NAMES = Object.keys(OPTIONS)
const SCHEMA = z.partial(z.object(OPTIONS))

/** A wrong value for one of these stops the start. For the rest it is a warning, since a value such as `preload: 1` works. */
const STRICT: Record<ServerMode, PropertyKey[]> = {
  development: ['mode', 'public', 'allowedHosts', 'liveReload'],
  production: ['mode', 'public', 'memory'],
  stub: ['public'],
}

/** Reports wrong values and misspelt names, and returns the options that are set. `null` counts as not set. */
export function checkOptions(given: ServerOptions, log: Logger): ServerOptions {
  // A plugin loader may pass the same options to every plugin, so only a name that is close to one of ours is a mistake.
  for (const name of Object.keys(given)) {
    const suggestion = NAMES.includes(name) ? '' : didYouMean(name, NAMES)
    if (suggestion) log.warn(`fastify-assets has no option "${name}". ${suggestion}`)
  }
  const entries = NAMES.map((name) => [name, Reflect.get(given, name)])
  const options: ServerOptions = Object.fromEntries(
    entries.filter(([, value]) => value !== undefined && value !== null),
  )
  const strict = STRICT[modeOf(options)] ?? ['mode']
  const errors: AssetError[] = []
  for (const mistake of validate(SCHEMA, options).mistakes.filter((mistake) => 'problem' in mistake)) {
    const [name = '', index] = mistake.path
    const place = String(name) + (typeof index === 'number' ? `[${index}]` : '')
    const message = `the option "${place}" of fastify-assets ${mistake.problem}`
    if (strict.includes(name)) errors.push(new AssetError(message))
    else log.warn(message)
  }
  throwAll(errors)
  if (options.plainUrls && options.serve === false)
    log.warn(
      '"plainUrls" has no effect with "serve: false", which leaves all URLs below the prefix to the front server.',
    )
  return options
}
