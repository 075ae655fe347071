import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { Catalog } from '../../helpers/catalog.ts'
import { type Manifest, WORKERS } from '../../helpers/manifest.ts'
import { address, type Host } from '../../helpers/urls.ts'
import { releaseId } from '../release/log.ts'
import { presentsToken, readToken } from '../release/sources/token.ts'
import { type Backend, unknownHandler } from './backend.ts'
import { KeptFiles } from './files/kept.ts'
import { CROSS_ORIGIN } from './files/representations.ts'
import { Sender } from './files/sender.ts'
import { Sharing } from './files/sharing.ts'
import type { Answer, AssetRequest, AssetResponse } from './http.ts'
import type { Logger, ServerOptions } from './options.ts'

/** A written release, and what the config says about serving it. */
export interface Deployment {
  root: string
  manifestPath: string
  manifest: Manifest
  host?: Host
}

/** Between requests the log is checked this often, so that a changed one has been read before it is needed. */
const WATCH_EVERY_MS = 1000

/** Serves the files of the kept releases. The helpers use the manifest as it was at the start. */
export async function startProduction(deployment: Deployment, options: ServerOptions, log: Logger): Promise<Backend> {
  const { root, manifest, manifestPath } = deployment
  const outDir = dirname(manifestPath)
  const token = readToken(options.token)
  const kept = new KeptFiles(outDir, manifest, log)
  const sender = new Sender(outDir, options, log)
  const sharing = new Sharing(kept)
  const { from } = options
  const source = from && (await (await import('../release/sources/open.ts')).openSource(from, root, options))
  const remote = source ? new (await import('./files/remote.ts')).RemoteFiles(source, sender, log) : undefined
  // Start-up does not wait for this. A request that comes sooner does.
  void kept.refresh()
  const watcher = setInterval(() => kept.refresh(), WATCH_EVERY_MS).unref()

  let known = kept.records

  function send(name: string, request: AssetRequest): Answer {
    // `assets clean` may have deleted a file that is still in memory.
    if (known !== kept.records) sender.memory.clear()
    known = kept.records
    const answer = sender.respond(request, name, known)
    if (remote && answer instanceof Promise)
      return answer.then((found) => found ?? remote.respond(name, request, known.get(name)))
    return answer ?? remote?.respond(name, request)
  }

  const hasModules = Object.values(manifest.assets).some(({ module }) => module)
  const workersFrom = options.workersFrom ?? chooseWorkersFrom(deployment, options, log)
  return {
    root,
    outDir,
    prefix: manifest.prefix,
    hasModules,
    hasExternals: hasModules && Object.keys(manifest.externals ?? {}).length > 0,
    catalogAt(prefix) {
      const catalog = new Catalog(manifest, {
        prefix,
        host: options.host ?? deployment.host,
        workersFrom,
        isRelease: true,
        releaseId: () => releaseId(manifest),
        read: (file) => readFileSync(join(outDir, file)),
        onUnknown: unknownHandler(options, log),
      })
      return () => catalog
    },
    respond(name, request, path) {
      if (token && presentsToken(request.headers.authorization, token)) return sharing.respond(name, request)
      const current = options.plainUrls === 'redirect' && Object.hasOwn(manifest.assets, name) && manifest.assets[name]
      if (current && current.file !== name)
        return redirect(address(current.file, path, options.host ?? deployment.host).path, request)
      return kept.whenKnown(name)?.then(() => send(name, request)) ?? send(name, request)
    },
    publishes: (name) => kept.records.has(name),
    async close() {
      clearInterval(watcher)
      remote?.close()
    },
  }
}

/** The target changes with each release, so caches must ask again each time. */
function redirect(path: string, { url = '' }: AssetRequest): AssetResponse {
  const query = /\?[!-~]*$/.exec(url)?.[0] ?? ''
  return { status: 302, headers: { location: path + query, 'cache-control': 'no-cache', ...CROSS_ORIGIN }, body: '' }
}

/** A browser starts a worker only from the page's origin. The way around that, a blob, changes how the worker behaves. */
function chooseWorkersFrom(deployment: Deployment, options: ServerOptions, log: Logger): 'app' | 'host' {
  const { manifest, manifestPath } = deployment
  const workers = Object.entries(manifest.assets).flatMap(([name, { file }]) => (name.startsWith(WORKERS) ? file : []))
  const absent = workers.find((file) => !existsSync(join(dirname(manifestPath), file)))
  if (options.serve !== false && !absent) return 'app'
  const addresses = workers.map((file) => address(file, manifest.prefix, options.host ?? deployment.host))
  if (addresses.some(({ path, url }) => path !== url)) {
    const [reason, fix] =
      options.serve === false
        ? ['"serve" is false', 'Remove "serve: false" and deploy outDir with the app']
        : [`${absent} is not in outDir`, 'Deploy all of outDir with the app']
    log.warn(
      `Workers are loaded from the "host" through a blob, because ${reason}. In such a worker a URL like "/api" is invalid, ` +
        `and tabs do not share a SharedWorker. ${fix}, or set "workersFrom: 'app'" if a front server has the files ` +
        `on the app's origin. To accept the blob, set "workersFrom: 'host'".`,
    )
  }
  return 'host'
}
