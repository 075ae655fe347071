import type { FastifyInstance } from 'fastify'
import { Catalog } from '../../../helpers/catalog.ts'
import { localPart } from '../../../helpers/urls.ts'
import { bytesOf } from '../../build.ts'
import { loadConfig } from '../../config/load.ts'
import { notFound, PLAIN_ROUTE } from '../http.ts'
import { type CatalogSource, type FastifyAssetsOptions, mountPoint, unknownHandler } from '../options.ts'
import { sendBuiltFile } from './files.ts'
import { LiveBuild } from './live-build.ts'
import { refreshBeforePages } from './pages.ts'

export async function startDevelopment(app: FastifyInstance, options: FastifyAssetsOptions): Promise<CatalogSource> {
  const config = await loadConfig(options)
  const live = new LiveBuild(config, app.log)
  await live.refresh()
  const { url, route } = mountPoint(app.prefix, options, config.prefix)
  const host = localPart(options.host ?? config.host)
  const noteUse = refreshBeforePages(app, () => live.refresh())

  app.get<{ Params: { '*': string } }>(`${route}/*`, PLAIN_ROUTE, async (request, reply) => {
    await live.refresh()
    const { files, manifest, errors } = live.build
    const name = request.params['*']
    const error = errors.get(name)
    if (error) throw error
    const file = files.get(name) ?? files.get(manifest.assets[name]?.file ?? '')
    return file ? sendBuiltFile(request, reply, file) : notFound(reply)
  })

  let catalog: Catalog | undefined
  return () => {
    noteUse()
    const [error] = live.build.errors.values()
    if (error) throw error
    if (catalog?.manifest !== live.build.manifest) {
      const { manifest, files } = live.build
      const read = (file: string): Buffer => bytesOf(files.get(file))
      catalog = new Catalog(manifest, { prefix: url, host, read, onUnknown: unknownHandler(app, options) })
    }
    return catalog
  }
}
