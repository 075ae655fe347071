import type { ManifestEntry } from '../../../helpers/manifest.ts'
import { type Build, type BuiltFile, bytesOf } from '../../api/build.ts'
import type { ProjectOptions } from '../../api/commands.ts'
import { distinctErrors, messageOf } from '../../base/errors.ts'
import { LivePipeline } from '../../build/live.ts'
import { Cache } from '../../cache/store.ts'
import type { Config } from '../../config/resolve.ts'
import { isCompressible } from '../../release/compress.ts'
import { Compressor } from '../../release/compressor.ts'
import { checksumOf } from './versions.ts'

/** In bytes. A file that compression does not make smaller is sent as it is. */
export interface Size {
  minified: number
  gzip: number
  brotli: number
}

/** What `assets write` would make of the sources as they are now. */
export interface ProductionSizes {
  /** For each asset: all that its tag loads, and all that it loads later. */
  assets: { name: string; eager: Size; lazy?: Size }[]
  /** Some errors show only in production, such as a minifier's. */
  errors: string[]
}

/** Builds and compresses in memory. It shares the cache with `assets write`, and writes nothing to `outDir`. */
export async function measureProduction(project: ProjectOptions): Promise<ProductionSizes> {
  const live = new LivePipeline(project, { mode: 'production' })
  try {
    const pipeline = await live.current()
    return await sizesOf(await pipeline.build(), pipeline.config)
  } catch (error) {
    return { assets: [], errors: [messageOf(error)] }
  } finally {
    await live.close()
  }
}

async function sizesOf({ manifest, files, origins, errors }: Build, config: Config): Promise<ProductionSizes> {
  const compressor = new Compressor(config, new Cache(config.cacheDir))
  const known = new Map<string, Size>()
  // One by one, so that the app keeps most of Node's thread pool.
  for (const [name, { file, size }] of Object.entries(manifest.assets))
    known.set(name, await sizeOf(files.get(file) as BuiltFile, size, compressor))
  const total = (names: string[]): Size => {
    const sum = (kind: keyof Size): number => names.reduce((bytes, name) => bytes + (known.get(name)?.[kind] ?? 0), 0)
    return { minified: sum('minified'), gzip: sum('gzip'), brotli: sum('brotli') }
  }
  const ofKind = (kind: string): [string, ManifestEntry][] =>
    Object.entries(manifest.assets).filter(([name]) => origins.get(name)?.kind === kind)
  const assets = [...ofKind('bundle'), ...ofKind('static')].map(([name, { imports = [], styles = [], lazy }]) => ({
    name,
    eager: total([name, ...imports, ...styles]),
    lazy: lazy && total(lazy),
  }))
  return { assets, errors: distinctErrors(errors.values()).map(({ message }) => message) }
}

async function sizeOf(file: BuiltFile, size: number, compressor: Compressor): Promise<Size> {
  if (!isCompressible(file.type, size)) return { minified: size, gzip: size, brotli: size }
  const bytes = bytesOf(file)
  const packed = async (encoding: 'gzip' | 'br'): Promise<number> =>
    Math.min(size, (await compressor.compress(bytes, checksumOf(file), encoding)).length)
  const [gzip, brotli] = await Promise.all([packed('gzip'), packed('br')])
  return { minified: size, gzip, brotli }
}
