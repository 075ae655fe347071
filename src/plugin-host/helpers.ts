import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import { Catalog } from '../../helpers/catalog.ts'
import { finishHtml, isWholePage } from '../../helpers/finish.ts'
import { ISLAND_ELEMENT, LOADER, type Manifest, type ManifestEntry, placeholderEntry } from '../../helpers/manifest.ts'
import { Page } from '../../helpers/page.ts'
import { mediaType } from '../base/media-types.ts'
import { emptyManifest } from '../config/resolve.ts'
import { hostOf } from '../core/compilation.ts'
import type { Step } from '../core/step.ts'

/**
 * Lets code use the helpers during the build. They are synchronous and building is not, so `render` first gets
 * stand-ins for the assets that it asks for, and runs again once those are built.
 */
export async function withHelpers<T>(step: Step, render: (assets: Assets) => T): Promise<T> {
  const manifest: Manifest = emptyManifest(step.project.config)
  const contents = new Map<string, Buffer>()
  const exists = (name: string): boolean => {
    step.tracker.add({ kind: 'hasAsset', name })
    return step.compilation.hasAsset(name)
  }

  const publish = async (name: string): Promise<void> => {
    const { entry, extras = [] } = await step.publish({ by: 'name', name })
    for (const asset of [{ name, entry }, ...extras]) {
      step.tracker.add({ kind: 'url', name: asset.entry.file })
      manifest.assets[asset.name] = asset.entry
    }
    if (name !== LOADER) return
    const components = Object.values(entry.components ?? {})
    const scripts = components.flatMap(({ script, mounter }) => [script ?? [], mounter ?? []].flat())
    for (const script of scripts.length > 0 ? [ISLAND_ELEMENT, ...scripts] : []) await publish(script)
    for (const sheet of entry.styleOrder ?? []) if (!manifest.assets[sheet]) await publish(sheet)
  }

  for (;;) {
    const wanted = new Map<string, () => Promise<unknown>>()
    const need = (name: string, kind: string, fetch: () => Promise<unknown>): void => {
      if (!exists(name)) throw new Error(`cannot find "${name}". ${step.compilation.explainMiss(name)}`.trim())
      wanted.set(`${kind} ${name}`, fetch)
    }
    const catalog = new Catalog(manifest, {
      host: hostOf(step.compilation),
      exists,
      releaseId() {
        throw new Error(
          "a built file cannot contain the release's id, which is a hash of all built files. Call release() in a view, and read the id from the page.",
        )
      },
      fallback(name): ManifestEntry {
        need(name, 'asset', () => publish(name))
        return placeholderEntry(name)
      },
      content(name) {
        if (!contents.has(name)) need(name, 'bytes', async () => contents.set(name, await step.bytes(name)))
        return { type: mediaType(name), bytes: contents.get(name) ?? Buffer.alloc(0) }
      },
    })
    try {
      const page = new Page()
      const result = render(bindHelpers(() => catalog, {}, page))
      const isPage = typeof result === 'string' && /^\s*</.test(result) && isWholePage(result, 'unknown')
      const finished = isPage ? (finishHtml(result, { catalog, nonces: {}, page }, 'browser') as T) : result
      if (wanted.size === 0) return finished
    } catch (error) {
      // A stand-in may have caused the error, so only a final run counts.
      if (wanted.size === 0) throw error
    }
    await Promise.all([...wanted.values()].map((fetch) => fetch()))
  }
}
