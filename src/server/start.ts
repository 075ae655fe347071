import { join, resolve } from 'node:path'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { checkOptions } from './check-options.ts'
import { modeOf, type ServerOptions } from './options.ts'
import { type Deployment, startProduction } from './production.ts'
import { type Start, serverOn } from './server.ts'

/** Starts the server in either mode. What only one mode needs is loaded late. */
export const startServer: Start = async (given, log) => {
  const options = checkOptions(given, log)
  const backend =
    modeOf(options) === 'production'
      ? await startProduction(await findDeployment(options), options, log)
      : await (await import('./dev/index.ts')).startDevelopment(options, log)
  return serverOn(backend, options, log)
}

async function findDeployment(options: ServerOptions): Promise<Deployment> {
  if (options.manifest !== undefined) {
    const root = resolve(options.root ?? '')
    const manifestPath = resolve(root, options.manifest)
    return { root, manifestPath, manifest: readManifest(manifestPath) }
  }
  const { loadConfig } = await import('../config/load.ts')
  const { root, outDir, host } = await loadConfig(options)
  const manifestPath = join(outDir, MANIFEST_FILE)
  return { root, manifestPath, manifest: readManifest(manifestPath), host }
}
