import { join } from 'node:path'
import { type BuiltFile, bytesOf } from '../api/build.ts'
import { fileHolds } from '../base/digest.ts'
import type { Output, Run } from './compilation.ts'

/**
 * Outputs as the cache holds them. Development keeps them as they are, in memory. Production leaves their bytes out:
 * they are megabytes, and are in `outDir` whenever it is worth having them at once.
 */
export function storableOutputs({ mode }: Run, outputs: Output[]): Output[] {
  if (mode === 'development') return outputs
  return outputs.map((output) =>
    withFiles(output, (_name, file) => ({ ...file, content: { path: '', size: bytesOf(file).length } })),
  )
}

/** Nothing, unless all their files are in `outDir` and whole. */
export function restoreOutputs({ mode, project }: Run, stored: Output[]): Output[] | undefined {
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
