import { join } from 'node:path'
import { type BuiltFile, bytesOf } from '../api/build.ts'
import { digestValue, fileHolds } from '../base/digest.ts'
import type { Compilation, Output } from './compilation.ts'
import type { Step, Stored } from './step.ts'
import { isCurrent } from './tracker.ts'

/**
 * Caches finished assets, so that an unchanged bundle is a single hit. It only saves time: after a miss, the steps inside
 * may all be hits.
 */
export async function cachedOutputs(step: Step, keyParts: unknown[], work: () => Promise<Output[]>): Promise<Output[]> {
  const { compilation, tracker } = step
  const { cache, usedKeys, steps, mode } = compilation
  const key = digestValue([compilation.baseKey, compilation.outputsKey(), keyParts])
  usedKeys.add(key)
  const stored = cache.get<Stored<Output[]>>(key)
  const restored = stored && (await isCurrent(compilation, stored.trace, step)) && restore(compilation, stored.value)
  if (restored) {
    for (const used of stored.trace.innerKeys) usedKeys.add(used)
    steps.cached += stored.trace.innerKeys.size
    return restored
  }
  const outputs = await work()
  const value = storable(compilation, outputs)
  if (step.isCacheable()) cache.set(key, { value, trace: tracker.trace }, mode === 'production')
  return outputs
}

/** Development keeps outputs in memory. Production leaves out their bytes, which are large and lie in `outDir` anyway. */
function storable({ mode }: Compilation, outputs: Output[]): Output[] {
  if (mode === 'development') return outputs
  return outputs.map((output) =>
    withFiles(output, (_name, file) => ({ ...file, content: { path: '', size: bytesOf(file).length } })),
  )
}

/** Returns undefined unless all their files are in `outDir` and intact. */
function restore({ mode, project }: Compilation, stored: Output[]): Output[] | undefined {
  const found = new Map<string, boolean>()
  const locate = (name: string, file: BuiltFile): BuiltFile => {
    if (mode === 'development' || !('size' in file.content)) return file
    const path = join(project.config.outDir, name)
    const { size } = file.content
    if (!found.has(name)) found.set(name, fileHolds(path, { checksum: file.checksum, size }))
    return { ...file, content: { path, size }, inPlace: true }
  }
  const outputs = stored.map((output) => withFiles(output, locate))
  return [...found.values()].every(Boolean) ? outputs : undefined
}

function withFiles(output: Output, change: (name: string, file: BuiltFile) => BuiltFile): Output {
  return {
    ...output,
    files: new Map([...output.files].map(([name, file]) => [name, change(name, file)])),
    origin: { ...output.origin, cached: true },
    extras: output.extras?.map((extra) => withFiles(extra, change)),
  }
}
