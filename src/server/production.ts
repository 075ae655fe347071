import { readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import { Catalog } from '../../helpers/catalog.ts'
import type { Host } from '../../helpers/urls.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { type Backend, unknownHandler } from './backend.ts'
import { KeptFiles } from './files/kept.ts'
import { describeFile, type ServedFile } from './files/representations.ts'
import { Sender } from './files/sender.ts'
import type { Logger, ServerOptions } from './options.ts'

/** Serves the files of the kept releases. The helpers use the manifest as it was at the start. */
export async function startProduction(options: ServerOptions, log: Logger): Promise<Backend> {
  const { root, manifestPath, host } = await findManifest(options)
  const manifest = readManifest(manifestPath)
  const outDir = dirname(manifestPath)
  const kept = new KeptFiles(outDir, manifest, log)
  const sender = new Sender(outDir, options, log)
  const described = new Map<string, ServedFile>()

  function find(name: string): ServedFile | undefined {
    if (kept.refresh(!kept.records.has(name))) {
      described.clear()
      sender.memory.clear()
    }
    const record = described.has(name) ? undefined : kept.records.get(name)
    if (record) described.set(name, describeFile(name, record, kept.records.keys()))
    return described.get(name)
  }

  const hasModules = Object.values(manifest.assets).some(({ module }) => module)
  return {
    root,
    outDir,
    prefix: manifest.prefix,
    hasModules,
    hasExternals: hasModules && Object.keys(manifest.externals ?? {}).length > 0,
    catalogAt(prefix) {
      const catalog = new Catalog(manifest, {
        prefix,
        host: options.host ?? host,
        read: (file) => readFileSync(join(outDir, file)),
        onUnknown: unknownHandler(options, log),
      })
      return () => catalog
    },
    respond(name, request) {
      const file = find(name)
      return file && sender.respond(request, file)
    },
    publishes: (name) => find(name) !== undefined,
    close: async () => {},
  }
}

async function findManifest(options: ServerOptions): Promise<{ root: string; manifestPath: string; host?: Host }> {
  if (options.manifest !== undefined) {
    const root = resolve(options.root ?? '')
    return { root, manifestPath: resolve(root, options.manifest) }
  }
  const { loadConfig } = await import('../config/load.ts')
  const { root, outDir, host } = await loadConfig(options)
  return { root, manifestPath: join(outDir, MANIFEST_FILE), host }
}
