import { Catalog, type CatalogSource } from '../../../helpers/catalog.ts'
import { cleanPrefix, localPart, under } from '../../../helpers/urls.ts'
import { bytesOf } from '../../api/build.ts'
import { throwAll } from '../../base/errors.ts'
import { LivePipeline } from '../../build/live.ts'
import { unknownHandler } from '../backend.ts'
import { checkOptions } from '../check-options.ts'
import type { Logger, ServerOptions } from '../options.ts'

const MODE_NOTICE =
  'loadAssets is in development mode: only a development server answers its URLs. For real mail, set NODE_ENV=production.'

interface Built {
  /** Throws if the build failed. */
  catalog(): Catalog
  isCurrent(configKey: string | undefined): boolean
}

/**
 * Development's catalog for a process without a server. Each build closes its plugins as `assets write` does, so nothing keeps
 * the process alive, and no watcher runs beside the server's.
 */
export async function standaloneCatalog(given: ServerOptions, log: Logger): Promise<CatalogSource> {
  const options = checkOptions(given, log)
  if (options.mode === undefined && process.env.NODE_ENV !== 'test') log.info(MODE_NOTICE)
  let built = await update(options, log)
  let running: Promise<void> = Promise.resolve()
  let next: Promise<void> | undefined

  // A build under way may have read the files too soon, so all who call meanwhile share the next one.
  function refresh(): Promise<void> {
    next ??= running.then(() => {
      next = undefined
      running = update(options, log, built).then((result) => {
        built = result
      })
      return running
    })
    return next
  }
  return Object.assign(() => built.catalog(), { refresh })
}

async function update(options: ServerOptions, log: Logger, last?: Built): Promise<Built> {
  const live = new LivePipeline(options, { mode: 'development' })
  try {
    const { config, key } = await live.config()
    if (last?.isCurrent(key)) return last
    const pipeline = await live.current()
    const { manifest, files, errors, skipped } = await pipeline.build().finally(() => live.close())
    throwAll(errors.values())
    const catalog = new Catalog(manifest, {
      prefix: under(cleanPrefix(options.prefix ?? ''), config.prefix),
      host: localPart(options.host ?? config.host),
      read: (file) => bytesOf(files.get(file)),
      whySkipped: (name) => skipped.get(name),
      onUnknown: unknownHandler(options, log),
    })
    const { snapshot } = pipeline
    return {
      catalog: () => catalog,
      isCurrent: (now) => key !== undefined && now === key && snapshot?.ranUserCode === false && !snapshot.hasChanged(),
    }
  } catch (error) {
    // No page can show the error, so the helpers throw it. Loading does not, or a typo would stop an app that also sends mail.
    return {
      catalog() {
        throw error
      },
      isCurrent: () => false,
    }
  }
}
