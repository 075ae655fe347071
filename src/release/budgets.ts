import picomatch from 'picomatch'
import { didYouMean } from '../../helpers/nearest.ts'
import type { Build } from '../api/build.ts'
import { AssetError } from '../base/errors.ts'
import { formatSize } from '../base/units.ts'
import type { Cache } from '../cache/store.ts'
import type { Config } from '../config/resolve.ts'
import { compress, isCompressible } from './compress.ts'
import { type Release, smallestSize } from './log.ts'

/** Throws if an asset's smallest download exceeds its budget. A module's size includes its static imports. */
export async function checkBudgets(
  config: Config,
  build: Build,
  release: Release,
  cache: Cache,
  partial: boolean,
): Promise<void> {
  const { assets } = build.manifest
  const download = async (name: string): Promise<number> => {
    const file = assets[name]?.file ?? ''
    const record = release.files[file]
    const content = build.files.get(file)?.content
    if (!record) return 0
    // With compression off, assume that a proxy or CDN compresses instead.
    if (config.compress.length === 0 && typeof content === 'object' && isCompressible(record.type, record.size)) {
      const packed = await compress(content, record.checksum, 'br', cache, config.brotliLevel)
      return Math.min(smallestSize(record), packed.length)
    }
    return smallestSize(record)
  }

  const over: { pattern: string; text: string }[] = []
  for (const [pattern, budget] of Object.entries(config.budgets)) {
    const names = Object.hasOwn(assets, pattern)
      ? [pattern]
      : Object.keys(assets).filter((name) => picomatch.isMatch(name, pattern))
    if (names.length === 0 && !partial) {
      const hint = didYouMean(pattern, Object.keys(assets))
      throw new AssetError(`the budget "${pattern}" matches no asset`, {
        location: config.locate(['budgets', pattern]),
        hint,
      })
    }
    for (const name of names) {
      const sizes = await Promise.all([name, ...(assets[name]?.imports ?? [])].map(download))
      const size = sizes.reduce((sum, part) => sum + part)
      const text = `"${name}" is ${formatSize(size)} compressed, ${formatSize(size - budget)} over its budget of ${formatSize(budget)}`
      if (size > budget) over.push({ pattern, text })
    }
  }
  if (!over[0]) return
  throw new AssetError(over.map(({ text }) => text).join('\n'), {
    location: config.locate(['budgets', over[0].pattern]),
    hint: 'Nothing was written. "assets list <name>" shows what it holds; or raise the budget.',
  })
}
