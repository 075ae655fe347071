import cluster from 'node:cluster'
import { resolve } from 'node:path'
import { Catalog, type CatalogSource } from '../../../helpers/catalog.ts'
import { type ManifestEntry, placeholderEntry } from '../../../helpers/manifest.ts'
import { address, localPart } from '../../../helpers/urls.ts'
import { bytesOf } from '../../api/build.ts'
import { toList } from '../../base/lists.ts'
import { type Backend, type Development, unknownHandler } from '../backend.ts'
import { asksForHtml } from '../http.ts'
import type { Logger, ServerOptions } from '../options.ts'
import { requestCheck } from './hosts.ts'
import { LiveBuild } from './live-build.ts'
import { LiveReload } from './live-reload.ts'
import { LivePages } from './pages.ts'
import { PlainUrls } from './plain-urls.ts'
import { Renderings } from './renderings.ts'
import { type RouteContext, route } from './routes.ts'
import { Versioning, versionOf } from './versions.ts'

const MODE_NOTICE =
  'fastify-assets is in development mode: it builds on request, and serves sources and errors. On the web, set NODE_ENV=production.'
const STILL_BUILDING =
  'The first build is still running, so the helpers know no asset yet. Outside a request, write "await app.assets.ready()" before you use them.'

/** Loads the config. The adapter starts the first build, since only the adapter knows how long start-up may wait. */
export async function startDevelopment(options: ServerOptions, log: Logger): Promise<Backend> {
  // Each worker of a cluster would count the changes of a module differently.
  const hot = options.hot !== false && options.liveReload !== false && !isUnderTest(options) && !cluster.isWorker
  const live = new LiveBuild(options, log, { hot })
  await live.start()
  if (process.env.NODE_ENV !== 'test') log.info(MODE_NOTICE)
  const plainUrls = cluster.isWorker ? undefined : new PlainUrls(live, options, (text) => log.warn(text))
  return developmentBackend(live, options, log, plainUrls)
}

/**
 * Serves a live build from memory. `plainUrls` is absent if another process may render the pages, since a helper's URL then
 * cannot be told from a hand-written one.
 */
export function developmentBackend(
  live: LiveBuild,
  options: ServerOptions,
  log: Logger,
  plainUrls?: PlainUrls,
): Backend {
  const isAllowed = requestCheck(options)
  const listens = options.liveReload === 'morph' ? 'morph' : options.liveReload === false ? undefined : 'reload'
  const { root, outDir, prefix } = live.config
  const host = localPart(options.host ?? live.config.host)
  const publicPath = (path: string): string => address('', path, host).url.slice(0, -1)
  const isQuiet = isUnderTest(options)
  // A cluster's worker does not see what the other workers render.
  const renderings = options.eta && listens && !isQuiet && !cluster.isWorker ? new Renderings(options.eta) : undefined
  const reload = new LiveReload(live, isAllowed, () => plainUrls?.warnings ?? [], renderings)
  const views = toList(options.views ?? options.eta?.config.views ?? ['views', 'templates'])
  for (const folder of views) reload.views.add(resolve(options.views || !options.eta ? root : '', folder))
  const versioning = new Versioning(!isQuiet)
  const context: RouteContext = { live, reload, plainUrls, isAllowed, versioning, isQuiet, listens, publicPath }
  const pages = isQuiet ? undefined : new LivePages(context)
  const refresh = (): Promise<void> => live.refresh()

  const development: Development = {
    refresh,
    async prepare(request, responseHelpers) {
      renderings?.noteRequest(request, responseHelpers)
      versioning.noteRequest(request)
      if (pages && asksForHtml(request)) {
        // The browser's copy of the page may have an old state, or no client.
        delete request.headers['if-none-match']
        delete request.headers['if-modified-since']
      }
      await live.refresh({ retry: asksForHtml(request) })
      if (asksForHtml(request)) live.pageStyles.clear()
    },
    finishHeaders: (exchange) => pages?.finishHeaders(exchange),
    finishBody: (exchange, html, rendered) => pages?.finishBody(exchange, html, rendered) ?? html,
    errorPage: (request, failure) => pages?.errorPage(request, failure),
    watchViews(folders) {
      if (options.views === undefined) for (const folder of folders) reload.views.add(resolve(folder))
    },
    disconnect: () => reload.disconnect(),
  }

  function beforeFirstBuild(name: string): ManifestEntry {
    if (options.unknown === 'warn') return placeholderEntry(name)
    throw new Error(STILL_BUILDING)
  }

  function catalogAt(path: string): CatalogSource {
    let current: Catalog | undefined
    let hasVersions = versioning.isOn
    const source = (): Catalog => {
      const { manifest, files, errors, skipped } = live.build
      if (current?.manifest === manifest && hasVersions === versioning.isOn) return current
      hasVersions = versioning.isOn
      // Some helpers, such as `has`, never throw.
      if (!live.hasBuilt) log.warn(STILL_BUILDING)
      // After a failed build, the page must still render so that it can show the error.
      const fallback = errors.size > 0 ? placeholderEntry : undefined
      current = new Catalog(manifest, {
        prefix: path,
        host,
        read(file) {
          live.changes?.noteInlined(file)
          return bytesOf(files.get(file))
        },
        versionOf: hasVersions ? (part) => versionOf(files.get(part)) : undefined,
        onUse(name) {
          plainUrls?.noteGiven(name)
          if (name.endsWith('.css')) live.pageStyles.add(name)
        },
        onMiss: () => live.changes?.noteMiss(),
        whySkipped: (name) => skipped.get(name),
        onUnknown: unknownHandler(options, log),
        fallback: live.hasBuilt ? fallback : beforeFirstBuild,
      })
      return current
    }
    return Object.assign(source, { refresh })
  }

  return {
    root,
    outDir,
    prefix,
    hasModules: true,
    get hasExternals() {
      return Object.keys(live.build.manifest.externals ?? {}).length > 0
    },
    catalogAt,
    respond: (name, request, path) => route(context, name, request, publicPath(path)),
    publishes: () => false,
    development,
    close: () => live.close(),
  }
}

function isUnderTest({ liveReload }: ServerOptions): boolean {
  return liveReload === undefined && process.env.NODE_ENV === 'test'
}
