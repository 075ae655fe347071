import type { DiskView } from '../sources/disk.ts'
import type { Question } from './facts.ts'

/** A view of the disk that tells `note` of each thing that is asked of it, once. */
export function observed(disk: DiskView, idOf: (path: string) => string, note: (question: Question) => void): DiskView {
  const watching = <T>(
    kind: 'listing' | 'kind' | 'content' | 'real',
    answer: (path: string) => T,
  ): ((path: string) => T) => {
    const seen = new Set<string>()
    return (path) => {
      const result = answer.call(disk, path)
      if (seen.size < seen.add(path).size) note([kind, idOf(path)])
      return result
    }
  }
  return {
    list: watching('listing', disk.list),
    entry: watching('kind', disk.entry),
    isFile: watching('kind', disk.isFile),
    size: watching('content', disk.size),
    bytes: watching('content', disk.bytes),
    hash: watching('content', disk.hash),
    realPath: watching('real', disk.realPath),
  }
}
