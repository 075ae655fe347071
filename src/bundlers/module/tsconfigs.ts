import { dirname } from 'node:path'
import { nearestTsconfig, readTsconfig, type Tsconfig } from '../../base/tsconfig.ts'
import type { Step } from '../../core/step.ts'

export type TsconfigOf = (path: string) => Promise<Tsconfig> | undefined

/** Finds the tsconfig of each of the app's files, and reads each one once. */
export function tsconfigs(step: Step): TsconfigOf {
  const nearest = new Map<string, string | undefined>()
  const read = new Map<string, Promise<Tsconfig>>()
  return (path) => {
    const folder = dirname(path)
    if (step.project.isPackaged(path)) return undefined
    if (!nearest.has(folder)) nearest.set(folder, nearestTsconfig(path, step.project.config.root, step))
    const file = nearest.get(folder)
    if (file && !read.has(file)) read.set(file, readTsconfig(file, step))
    return read.get(file ?? '')
  }
}
