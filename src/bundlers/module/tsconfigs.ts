import { nearestTsconfig, readTsconfig, type Tsconfig } from '../../base/tsconfig.ts'
import type { Step } from '../../core/step.ts'

export type TsconfigOf = (path: string) => Promise<Tsconfig> | undefined

/** Finds the tsconfig of each of the app's files, and reads each one once. */
export function tsconfigs(step: Step): TsconfigOf {
  const read = new Map<string, Promise<Tsconfig>>()
  return (path) => {
    if (step.project.isPackaged(path)) return undefined
    const file = nearestTsconfig(path, step.project.config.root, step)
    if (file && !read.has(file)) read.set(file, readTsconfig(file, step))
    return read.get(file ?? '')
  }
}
