import { join } from 'node:path'
import { type BuiltFile, bytesOf } from '../api/build.ts'
import { digestValue, fileHolds, sha256 } from '../base/digest.ts'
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
  const bytesKey = sha256(`bytes of ${key}`)
  usedKeys.add(key).add(bytesKey)
  const stored = cache.get<Stored<Output[]>>(key)
  const isHit = stored && (await isCurrent(compilation, stored.trace, step))
  const restored = isHit && restore(compilation, stored.value, bytesKey)
  if (restored) {
    for (const used of stored.trace.innerKeys) usedKeys.add(used)
    steps.cached += stored.trace.innerKeys.size
    return restored
  }
  const outputs = await work()
  if (!step.isCacheable()) return outputs
  // Development keeps outputs in memory alone.
  if (mode === 'development') cache.set(key, { value: outputs, trace: tracker.trace }, false)
  else {
    const bytes: Bytes = new Map()
    const value = outputs.map((output) => withFiles(output, (name, file) => setAside(name, file, bytes)))
    cache.set(key, { value, trace: tracker.trace })
    cache.set(bytesKey, bytes)
  }
  return outputs
}

/** The content of files, by name. It is an entry of its own, as it is large, and needed only if `outDir` lacks a file. */
type Bytes = Map<string, Buffer>

function setAside(name: string, file: BuiltFile, bytes: Bytes): BuiltFile {
  const content = bytesOf(file)
  bytes.set(name, content)
  return { ...file, content: { path: '', size: content.length } }
}

/** Returns undefined unless each of their files is intact, in `outDir` or in the cache. */
function restore({ mode, project, cache }: Compilation, stored: Output[], bytesKey: string): Output[] | undefined {
  const found = new Map<string, BuiltFile | undefined>()
  const find = (name: string, file: BuiltFile, size: number): BuiltFile | undefined => {
    const path = join(project.config.outDir, name)
    if (fileHolds(path, { checksum: file.checksum, size })) return { ...file, content: { path, size }, inPlace: true }
    const content = cache.get<Bytes>(bytesKey)?.get(name)
    return content && sha256(content) === file.checksum ? { ...file, content } : undefined
  }
  const locate = (name: string, file: BuiltFile): BuiltFile => {
    if (mode === 'development' || !('size' in file.content)) return file
    if (!found.has(name)) found.set(name, find(name, file, file.content.size))
    return found.get(name) ?? file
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
