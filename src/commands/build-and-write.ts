import { join } from 'node:path'
import type { Build, BuiltFile } from '../api/build.ts'
import type { WriteOptions, WriteResult, WrittenAsset } from '../api/commands.ts'
import { AssetError, type Problem, throwAll } from '../base/errors.ts'
import type { LivePipeline } from '../build/live.ts'
import type { Pipeline } from '../build/pipeline.ts'
import { Cache } from '../cache/store.ts'
import type { Config } from '../config/resolve.ts'
import { callSessionHook } from '../plugin-host/call-hook.ts'
import { Compressor } from '../release/compressor.ts'
import { writeDeclarations } from '../release/declarations.ts'
import { addDeltas } from '../release/deltas.ts'
import { Folder } from '../release/folder.ts'
import { currentOf } from '../release/history.ts'
import { withLock } from '../release/lock.ts'
import { type FileRecord, isReserved, type Release } from '../release/log.ts'
import { otherManifests } from '../release/other-manifests.ts'
import { prepareRelease } from '../release/prepare.ts'
import { keepOtherAssets } from '../release/subset.ts'
import { readStart, writeRelease } from '../release/write.ts'
import type { LastWrite } from './last-write.ts'
import { reporter } from './progress.ts'
import { failOnWarnings } from './warnings.ts'

/** From this many releases on, a write suggests cleaning. */
const LONG_LOG = 25

export async function writeWith(
  live: LivePipeline,
  options: WriteOptions,
  lastWrite?: LastWrite,
  reloads = 2,
): Promise<WriteResult> {
  if (options.requireFrom && !options.from)
    throw new AssetError('--require-from needs a source', { hint: 'Give one with --from. Is its variable set?' })
  const pipeline = await live.current()
  if (options.dryRun) return buildAndWrite(pipeline, options)
  const { outDir } = pipeline.config
  // Lock before building. Otherwise a slow build of older sources could overwrite a newer release.
  const result = await withLock(
    outDir,
    async (assertHeld) =>
      reloads === 0 || (await live.current()) === pipeline
        ? buildAndWrite(pipeline, options, assertHeld, lastWrite)
        : undefined,
    () => reporter(options, 'waiting')(0, 0, outDir),
  )
  // The config changed during the wait. The limit is for a config that reads something that never stops changing.
  return result ?? writeWith(live, options, undefined, reloads - 1)
}

async function buildAndWrite(
  pipeline: Pipeline,
  options: WriteOptions,
  assertHeld?: () => void,
  lastWrite?: LastWrite,
): Promise<WriteResult> {
  const { config, plugins, session } = pipeline
  const folder = new Folder(config.outDir)
  const local = readStart(folder)
  // An empty value is what an unset variable gives in a build script.
  const bringIn =
    options.from && (await (await import('./import.ts')).prepareImport(options.from, config.root, options))
  const cache = new Cache(options.cache === false ? undefined : config.cacheDir)
  const compressor = new Compressor(config, cache)
  const build = await buildAndCompress(pipeline, options, compressor)
  if (options.strict) failOnWarnings([...local.warnings, ...build.warnings])
  const { partial = false } = build
  const current = currentOf(local.log)
  const before = partial && current && folder.readManifest()
  const otherFiles = before ? keepOtherAssets(build.manifest, folder, current, before) : {}
  addOtherManifests(build, config)

  const onProgress = reporter(options, 'compressing')
  const prepared = await prepareRelease(build, folder, { compressor, cache, onProgress, partial })
  const { release } = prepared
  release.files = { ...otherFiles, ...release.files }
  if (Object.keys(config.budgets).length > 0) {
    await (await import('../release/budgets.ts')).checkBudgets(config, build, release, cache, partial)
  }
  // The new release is complete by now, so a source can add earlier ones beside it, and nothing to it.
  const brought = bringIn ? await bringIn({ folder, log: local.log, next: release }) : undefined
  const start = { ...local, log: brought?.log ?? local.log }
  if (config.delta) await addDeltas(build, { folder, log: start.log, cache, partial }, prepared)
  assertHeld?.()
  if (!options.dryRun) {
    writeDeclarations(config, build)
    writeRelease(folder, start, build.manifest, prepared)
    for (const name of prepared.missing.keys()) {
      await callSessionHook(plugins, 'fileWritten', { name, path: join(folder.path, name) }, session)
    }
  }
  const outDir = options.dryRun ? undefined : config.outDir
  await callSessionHook(plugins, 'buildEnd', { manifest: build.manifest, outDir }, session)

  const result = {
    outDir: config.outDir,
    release: release.id,
    changed: release.id !== current?.id,
    assets: describeAssets(build, release, currentOf(start.log), options),
    ...build.steps,
    ...(brought && { imported: brought.imported }),
    warnings: [
      ...start.warnings,
      ...(brought?.warnings ?? []),
      ...build.warnings,
      ...suggestCleaning(start.log.releases),
    ],
  }
  const logged = [...start.log.releases.filter(({ id }) => id !== release.id), release]
  const lastingWarnings = [...build.warnings, ...suggestCleaning(logged)]
  lastWrite?.record(pipeline.snapshot, release, { ...result, warnings: lastingWarnings })
  return result
}

/** Each file starts being compressed as soon as it is final, beside the rest of the build. */
async function buildAndCompress(pipeline: Pipeline, options: WriteOptions, compressor: Compressor): Promise<Build> {
  const onFile = (file: BuiltFile): void => compressor.prepare(file)
  try {
    const build = await pipeline.build({ only: options.names, onFile, onProgress: reporter(options, 'building') })
    throwAll(build.errors.values())
    return build
  } catch (error) {
    compressor.cancel()
    throw error
  }
}

function suggestCleaning(releases: Release[]): Problem[] {
  if (releases.length < LONG_LOG) return []
  const hint =
    'Run "assets clean" after each deploy. Old releases take disk space, and slow down each start of the app.'
  return [{ message: `the release log lists ${releases.length} releases`, hint, kind: 'long log', isNotice: true }]
}

function addOtherManifests({ manifest, files }: Build, config: Config): void {
  const others = otherManifests(manifest, config.manifests)
  const clash =
    others.find(([name]) => files.has(name))?.[0] ?? [...files.keys(), ...others.map(([name]) => name)].find(isReserved)
  if (clash)
    throw new AssetError(`the name "${clash}" is taken in outDir`, {
      hint: 'Rename that file, or let it have a fingerprint.',
    })
  for (const [name, file] of others) files.set(name, file)
}

function describeAssets(
  { manifest, origins }: Build,
  release: Release,
  previous: Release | undefined,
  { explain, cache }: WriteOptions,
): WrittenAsset[] {
  return [...origins].map(([name, { kind, cached, reason, userCode }]) => {
    const { file = '', size = 0 } = manifest.assets[name] ?? {}
    const record = release.files[file]
    const { br, gzip } = record?.copies ?? {}
    const change = growth(previous?.files[previous.assets[name] ?? ''], record)
    const explanation = explain && { reason: cache === false ? 'the cache is turned off' : reason, userCode }
    return { name, file, kind, size, br: br?.size, gzip: gzip?.size, change, cached, ...explanation }
  })
}

/** Returns the change in size, in the best encoding that both versions have. */
function growth(before?: FileRecord, after?: FileRecord): number | undefined {
  const pairs = [
    [before?.copies?.br, after?.copies?.br],
    [before?.copies?.gzip, after?.copies?.gzip],
    [before, after],
  ]
  const [from, to] = pairs.find((pair) => pair.every(Boolean)) ?? []
  return from && to && to.size - from.size
}
