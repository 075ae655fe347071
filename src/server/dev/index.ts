import { resolve } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import type { FastifyInstance } from 'fastify'
import { Catalog } from '../../../helpers/catalog.ts'
import { placeholderEntry } from '../../../helpers/manifest.ts'
import { address, localPart } from '../../../helpers/urls.ts'
import { bytesOf } from '../../api/build.ts'
import { toList } from '../../base/lists.ts'
import { type CatalogSource, type FastifyAssetsOptions, mountPoint, unknownHandler } from '../options.ts'
import { isDocument, withClient } from './inject.ts'
import { LiveBuild } from './live-build.ts'
import { LiveReload } from './live-reload.ts'
import { refreshBeforePages } from './pages.ts'
import { PlainUrls } from './plain-urls.ts'
import { addBuildRoutes } from './routes.ts'

export async function startDevelopment(app: FastifyInstance, options: FastifyAssetsOptions): Promise<CatalogSource> {
  return (await serveLive(app, options, true)).catalog
}

/** Only if the pages get their URLs from this process's helpers can it tell which URLs were written by hand. */
export async function serveLive(
  app: FastifyInstance,
  options: FastifyAssetsOptions,
  usesHelpers = false,
): Promise<{ catalog: CatalogSource; live: LiveBuild }> {
  const live = new LiveBuild(options, app.log)
  app.addHook('onClose', () => live.close())
  await live.start()
  await firstBuild(app, live)

  const { config } = live
  const { url, route } = mountPoint(app.prefix, options, config.prefix)
  const host = localPart(options.host ?? config.host)
  const base = address('', url, host).url.slice(0, -1)
  const noteUse = refreshBeforePages(app, () => live.refresh('page'))
  const plainUrls = usesHelpers ? new PlainUrls(live, base, (text) => app.log.warn(text)) : undefined
  addBuildRoutes(app, live, route, base, plainUrls)

  const views = toList(options.views ?? options.eta?.config.views ?? ['views', 'templates'])
  const reload = new LiveReload(
    live,
    views.map((folder) => resolve(options.views || !options.eta ? config.root : '', folder)),
    () => plainUrls?.warnings ?? [],
  )
  const listens = options.liveReload !== false
  reload.addRoutes(app, route)
  app.addHook('onSend', (request, reply, payload, done) => {
    const isPage = (listens || live.build.errors.size > 0 || plainUrls?.warnings.length) && isDocument(reply, payload)
    if (!isPage) return done(null, payload)
    // A page that does not listen can only show the warnings about the page before it.
    const state = { ...reload.state(), ...(listens && { warnings: [] }) }
    plainUrls?.startPage()
    done(null, withClient(request, reply, payload, { base, state, listens }))
  })

  let current: Catalog | undefined
  const catalog = (): Catalog => {
    noteUse()
    const { manifest, files, errors, skipped } = live.build
    if (current?.manifest === manifest) return current
    current = new Catalog(manifest, {
      prefix: url,
      host,
      read: (file) => bytesOf(files.get(file)),
      onUse: (name) => plainUrls?.noteGiven(name),
      whySkipped: (name) => skipped.get(name),
      onUnknown: unknownHandler(app, options),
      // After a failed build, the page must still render so that it can show the error.
      fallback: errors.size > 0 ? placeholderEntry : undefined,
    })
    return current
  }
  return { catalog, live }
}

/** Waits for the first build so that `app.assets` works at startup, but stays within Fastify's plugin timeout. */
async function firstBuild(app: FastifyInstance, live: LiveBuild): Promise<void> {
  const limit = app.initialConfig.pluginTimeout
  const built = live.refresh('page')
  await (limit ? Promise.race([built, sleep(limit / 2, undefined, { ref: false })]) : built)
}
