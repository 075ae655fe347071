import type { Progress, ProgressOptions } from '../api/commands.ts'

export function reporter(
  { onProgress }: ProgressOptions,
  stage: Progress['stage'],
): (done: number, total: number, name: string) => void {
  return (done, total, name) => onProgress?.({ stage, done, total, name })
}
