import { dirname, join, resolve } from 'node:path'
import type { FastifyInstance } from 'fastify'
import { Catalog } from '../../helpers/catalog.ts'
import type { Host } from '../../helpers/urls.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { type CatalogSource, type FastifyAssetsOptions, mountPoint } from './options.ts'
import { addFileRoute } from './route.ts'
import { ServedFiles } from './served-files.ts'

export async function startProduction(app: FastifyInstance, options: FastifyAssetsOptions): Promise<CatalogSource> {
  const { path, host } = await findManifest(options)
  const manifest = readManifest(path)
  const { url, route } = mountPoint(app.prefix, options, manifest.prefix)
  const catalog = new Catalog(manifest, { prefix: url, host: options.host ?? host })
  if (options.serve !== false) addFileRoute(app, route, new ServedFiles(dirname(path), manifest))
  return () => catalog
}

async function findManifest(options: FastifyAssetsOptions): Promise<{ path: string; host?: Host }> {
  if (options.manifest !== undefined) return { path: resolve(options.root ?? '', options.manifest) }
  const { loadConfig } = await import('../config/load.ts')
  const { outDir, host } = await loadConfig(options)
  return { path: join(outDir, MANIFEST_FILE), host }
}
