import type { Build, Origin } from '../build.ts'
import { Cache } from '../cache.ts'
import { loadConfig, type ProjectOptions } from '../config/load.ts'
import type { Problem } from '../errors.ts'
import { Pipeline } from '../pipeline/pipeline.ts'
import { Folder } from '../release/folder.ts'
import type { Release } from '../release/log.ts'
import { prepareRelease } from '../release/prepare.ts'
import { writeRelease } from '../release/write.ts'
import { completeBuild } from './build.ts'

export interface WriteOptions extends ProjectOptions {
  /** `false` neither reads nor fills the cache. */
  cache?: boolean
  /** Builds and reports, but leaves `outDir` alone. */
  dryRun?: boolean
  onProgress?: (progress: Progress) => void
}

export interface Progress {
  stage: 'building' | 'compressing'
  done: number
  total: number
  name: string
}

export interface WriteResult {
  outDir: string
  release: string
  /** Whether the release differs from the one before. */
  changed: boolean
  assets: WrittenAsset[]
  /** How many steps ran, and how many came from the cache. */
  compiled: number
  cached: number
  warnings: Problem[]
}

export interface WrittenAsset {
  name: string
  file: string
  kind: Origin['kind']
  size: number
  br?: number
  gzip?: number
  /** No step had to run for it. */
  cached: boolean
}

export async function write(options: WriteOptions = {}): Promise<WriteResult> {
  const config = await loadConfig(options)
  const report = (stage: Progress['stage']) => (done: number, total: number, name: string) =>
    options.onProgress?.({ stage, done, total, name })
  const pipeline = new Pipeline(config, { mode: 'production', cache: options.cache, onProgress: report('building') })
  const build = await completeBuild(pipeline)

  const folder = new Folder(config.outDir)
  const log = folder.readLog()
  const cache = new Cache(options.cache === false ? undefined : config.cacheDir)
  const prepared = await prepareRelease(build, folder, log, {
    encodings: config.compress,
    cache,
    onProgress: report('compressing'),
  })
  if (!options.dryRun) writeRelease(folder, log, build.manifest, prepared)

  const { release } = prepared
  const previous = log.releases.find(({ startedAt, replacedAt }) => startedAt && !replacedAt)
  return {
    outDir: config.outDir,
    release: release.id,
    changed: release.id !== previous?.id,
    assets: describeAssets(build, release),
    ...build.steps,
    warnings: build.warnings,
  }
}

function describeAssets({ manifest, origins }: Build, release: Release): WrittenAsset[] {
  return Object.entries(manifest.assets).map(([name, { file, size }]) => {
    const { br, gzip } = release.files[file]?.copies ?? {}
    const { kind = 'static', cached = false } = origins.get(name) ?? {}
    return { name, file, kind, size, br: br?.size, gzip: gzip?.size, cached }
  })
}
