export interface Progress {
  stage: 'waiting' | 'building' | 'compressing' | 'uploading'
  done: number
  total: number
  name: string
}

export interface ProgressOptions {
  onProgress?: (progress: Progress) => void
}

export function reporter(
  { onProgress }: ProgressOptions,
  stage: Progress['stage'],
): (done: number, total: number, name: string) => void {
  return (done, total, name) => onProgress?.({ stage, done, total, name })
}
