import { resolve } from 'node:path'
import { Catalog } from '../../helpers/catalog.ts'
import { LOADER, MANIFEST_VERSION, placeholderEntry } from '../../helpers/manifest.ts'
import { mediaType } from '../base/media-types.ts'
import { projectRoot } from '../config/find.ts'
import type { Backend } from './backend.ts'
import type { Logger, ServerOptions } from './options.ts'

/** The backend for an app's unit tests. It reads no config, source or release: every name is an empty asset, and none is served. */
export function startStub(options: ServerOptions, log: Logger): Backend {
  const root = projectRoot(options)
  const linked = new Set<string>()
  let hasWarned = false
  return {
    root,
    outDir: resolve(root, 'public/assets'),
    prefix: '/assets',
    hasModules: false,
    hasExternals: false,
    catalogAt(prefix) {
      const catalog = new Catalog(
        { version: MANIFEST_VERSION, prefix, assets: {} },
        {
          host: options.host,
          releaseId: () => 'stub',
          // Without the loader of components, pages go out as the app wrote them.
          exists: (name) => name !== LOADER,
          fallback(name) {
            linked.add(name)
            return { ...placeholderEntry(name), type: mediaType(name) }
          },
          read: () => new Uint8Array(),
          onUnknown() {},
        },
      )
      return () => catalog
    },
    respond(name) {
      // A staging server may run with the NODE_ENV of tests, and would give no other sign of why its pages are bare.
      if (linked.has(name) && !hasWarned) {
        hasWarned = true
        log.warn(`"${name}" is not served, because of mode: 'stub'. Only tests should start fastify-assets that way.`)
      }
      return undefined
    },
    publishes: () => false,
    async close() {},
  }
}
