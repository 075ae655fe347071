import { join, resolve } from 'node:path'
import { AssetError } from '../base/errors.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { checkOptions } from './check-options.ts'
import { type Logger, modeOf, type ServerOptions } from './options.ts'
import { type Deployment, startProduction } from './production.ts'
import { type Start, serverOn } from './server.ts'

/** Starts the server in any mode. What only one mode needs is loaded late. */
export const startServer: Start = async (given, log) => {
  const options = checkOptions(given, log)
  if (options.mode === 'stub') return serverOn((await import('./stub.ts')).startStub(options, log), options, log)
  const backend =
    modeOf(options) === 'production'
      ? await startProduction(await findDeployment(options, log), options, log)
      : await (await import('./dev/index.ts')).startDevelopment(options, log)
  return serverOn(backend, options, log)
}

async function findDeployment(options: ServerOptions, log: Logger): Promise<Deployment> {
  if (options.manifest !== undefined) {
    const root = resolve(options.root ?? '')
    const manifestPath = resolve(root, options.manifest)
    const manifest = readManifest(manifestPath)
    if (manifest.host && options.host === undefined)
      log.warn('The config sets "host", but with the "manifest" option no config is read. Pass the "host" option too.')
    return { root, manifestPath, manifest }
  }
  const { loadConfig } = await import('../config/load.ts')
  const { root, outDir, host } = await loadConfig(options).catch(withManifestHint)
  const manifestPath = join(outDir, MANIFEST_FILE)
  return { root, manifestPath, manifest: readManifest(manifestPath), host }
}

/** A config that builds may well fail where the app is deployed, as when it imports a development dependency. */
function withManifestHint(error: unknown): never {
  if (!(error instanceof AssetError) || error.cause === undefined) throw error
  const hint = `Production runs the config to find the release. To start without it, pass the option "manifest: 'public/assets/manifest.json'", with your own "outDir".`
  throw new AssetError(error.problem.message, { ...error.problem, hint }, { cause: error.cause })
}
