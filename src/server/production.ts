import { readFileSync } from 'node:fs'
import { dirname, join, resolve } from 'node:path'
import type { FastifyInstance } from 'fastify'
import { Catalog } from '../../helpers/catalog.ts'
import type { Host } from '../../helpers/urls.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { KeptFiles } from './files/kept.ts'
import { addFileRoute } from './files/route.ts'
import { Sender } from './files/sender.ts'
import { type CatalogSource, type FastifyAssetsOptions, mountPoint, unknownHandler } from './options.ts'

export async function startProduction(app: FastifyInstance, options: FastifyAssetsOptions): Promise<CatalogSource> {
  const { path, host } = await findManifest(options)
  const manifest = readManifest(path)
  const { url, route } = mountPoint(app.prefix, options, manifest.prefix)
  const outDir = dirname(path)
  const catalog = new Catalog(manifest, {
    prefix: url,
    host: options.host ?? host,
    read: (file) => readFileSync(join(outDir, file)),
    onUnknown: unknownHandler(app, options),
  })
  if (options.serve !== false)
    addFileRoute(app, route, new KeptFiles(outDir, manifest, app.log), new Sender(outDir, options))
  return () => catalog
}

async function findManifest(options: FastifyAssetsOptions): Promise<{ path: string; host?: Host }> {
  if (options.manifest !== undefined) return { path: resolve(options.root ?? '', options.manifest) }
  const { loadConfig } = await import('../config/load.ts')
  const { outDir, host } = await loadConfig(options)
  return { path: join(outDir, MANIFEST_FILE), host }
}
