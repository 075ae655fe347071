import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import { Catalog } from '../../helpers/catalog.ts'
import { type Manifest, type ManifestEntry, standIn } from '../../helpers/manifest.ts'
import { Page } from '../../helpers/page.ts'
import { AssetError } from '../base/errors.ts'
import { mediaType } from '../base/media-types.ts'
import { emptyManifest } from '../build/assemble.ts'
import { hostOf } from '../cache/dependencies.ts'
import type { PluginJob } from '../cache/plugin-job.ts'

/**
 * Lets code use the helpers during the build. They are synchronous and building is not, so `render` first gets
 * stand-ins for the assets that it asks for, and runs again once those are built.
 */
export async function withHelpers<T>(job: PluginJob, render: (assets: Assets) => T): Promise<T> {
  const manifest: Manifest = emptyManifest(job.project.config)
  job.ask(['externals'])
  const contents = new Map<string, Buffer>()
  const exists = (name: string): boolean => {
    job.find(name)
    return job.ask(['known', name]) === 'true'
  }

  const publish = async (name: string): Promise<void> => {
    const { entry, extras = [] } = await job.publish(name)
    job.ask(['url', entry.file])
    manifest.assets[name] = entry
    for (const extra of extras) manifest.assets[extra.name] = extra.entry
  }

  for (;;) {
    const wanted = new Map<string, () => Promise<unknown>>()
    const need = (name: string, kind: string, fetch: () => Promise<unknown>): void => {
      if (!exists(name)) throw unknown(job, name)
      wanted.set(`${kind} ${name}`, fetch)
    }
    const catalog = new Catalog(manifest, {
      host: hostOf(job.run),
      exists,
      fallback(name): ManifestEntry {
        need(name, 'asset', () => publish(name))
        return standIn(name)
      },
      content(name) {
        if (!contents.has(name)) need(name, 'bytes', async () => contents.set(name, await job.bytes(name)))
        return { type: mediaType(name), bytes: contents.get(name) ?? Buffer.alloc(0) }
      },
    })
    try {
      const page = new Page()
      const result = render(bindHelpers(() => catalog, {}, page))
      if (wanted.size === 0) return typeof result === 'string' ? (page.settle(result) as T) : result
    } catch (error) {
      // A stand-in may be to blame.
      if (wanted.size === 0) throw error
    }
    await Promise.all([...wanted.values()].map((fetch) => fetch()))
  }
}

function unknown({ run }: PluginJob, name: string): Error {
  try {
    run.keyOf(name)
  } catch (error) {
    if (error instanceof AssetError) return new Error(`${error.problem.message}. ${error.problem.hint ?? ''}`.trim())
  }
  return new Error(`cannot find "${name}"`)
}
