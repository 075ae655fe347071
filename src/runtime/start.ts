import { existsSync, readFileSync } from 'node:fs'
import { basename, dirname, resolve } from 'node:path'
import type { Manifest } from '../../helpers/manifest.ts'
import type { UserConfig } from '../api/config.ts'
import { decode } from '../base/decode.ts'
import { AssetError } from '../base/errors.ts'
import { findConfigFile, isGivenInCode, projectRoot } from '../config/find.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { checkOptions } from '../server/check-options.ts'
import type { Logger, ServerOptions } from '../server/options.ts'
import { type Deployment, startProduction } from '../server/production.ts'
import { type Start, serverOn } from '../server/server.ts'

const DEFAULT_OUT_DIR = 'public/assets'

/** Starts the server in production or as a stub, without the code that loads a config file. */
export const startRuntime: Start = async (given, log) => {
  const options = checkOptions(given, log)
  if (options.mode === 'stub')
    return serverOn((await import('../server/stub.ts')).startStub(options, log), options, log)
  return serverOn(await startProduction(await findDeployment(options, log), options, log), options, log)
}

async function findDeployment(options: ServerOptions, log: Logger): Promise<Deployment> {
  const given = await configInCode(options)
  const file = configFileOf(options)
  const root = file ? dirname(file) : projectRoot(options)
  const manifestPath =
    options.manifest === undefined
      ? resolve(root, given.outDir ?? DEFAULT_OUT_DIR, MANIFEST_FILE)
      : resolve(options.root ?? '', options.manifest)
  if (!existsSync(manifestPath)) {
    throw new AssetError(`there is no manifest at ${manifestPath}`, {
      hint: 'Run "assets write" first, as in "npx assets write". fastify-assets-runtime reads no config, so if that has another "outDir", pass the "manifest" option.',
    })
  }
  const manifest = readManifest(manifestPath)
  const host = options.host ?? given.host ?? manifest.host
  if (host === true) {
    throw new AssetError(`the config's "host" is a function, and fastify-assets-runtime reads no config`, {
      hint: 'Pass the same function as the "host" option.',
    })
  }
  if (file) warnOfIgnoredKeys(file, manifest, options, log)
  return { root, manifestPath, manifest, host }
}

async function configInCode({ config }: ServerOptions): Promise<UserConfig> {
  if (!isGivenInCode(config)) return {}
  return typeof config === 'function' ? config({ mode: 'production' }) : config
}

/** A container image need not include the config file that the options name. */
function configFileOf(options: ServerOptions): string | undefined {
  const isAbsent = typeof options.config === 'string' && !existsSync(resolve(projectRoot(options), options.config))
  return isAbsent ? undefined : findConfigFile(options)
}

/** A config may be a program, so its text can only show that a key is there. */
function warnOfIgnoredKeys(file: string, { host }: Manifest, options: ServerOptions, log: Logger): void {
  const text = decode(readFileSync(file), basename(file)).replace(/^\s*(\/\/|#).*/gm, '')
  const lineWith = (key: string): string | undefined => new RegExp(`\\b${key}["']?\\s*[:,(}].*`).exec(text)?.[0]
  const warn = (key: string, outcome: string): void =>
    log.warn(`${basename(file)} sets "${key}", but fastify-assets-runtime reads no config. ${outcome}`)

  const outDir = lineWith('outDir')
  if (outDir && options.manifest === undefined && !/:\s*["']?(\.\/)?public\/assets\/?(["']|\s*$)/.test(outDir))
    warn('outDir', `It serves ${DEFAULT_OUT_DIR}. Pass the "manifest" option.`)
  const hostLine = lineWith('host')
  if (hostLine && options.host === undefined && !(host && hostLine.includes(String(host))))
    warn(
      'host',
      `It uses the value at the time of the build, which was ${host ?? 'none'}. To choose at start-up, pass the "host" option.`,
    )
}
