import { Disk, type DiskRecords } from '../files/disk.ts'
import { type Read, valueOfRead } from './foreign/reads.ts'

/** All that a build and its config have read from the disk, as plain data. */
export interface Inputs {
  disks: DiskRecords[]
  /** What foreign code read by itself, and what that gave. */
  reads: (Read & { value: string })[]
}

/**
 * Whether each input is as it was. A file whose stamp says nothing is compared by content, and gets its new stamp in
 * `inputs`. `isRenewed` tells that they are then worth storing again.
 */
export function inputsHold({ disks, reads }: Inputs, root: string): { holds: boolean; isRenewed: boolean } {
  const stamps = (): string => disks.flatMap(({ files }) => [...files.values()].map(({ stamp }) => stamp)).join()
  const before = stamps()
  const now = new Disk()
  const holds =
    disks.every((records) => !Disk.from(records).changed()) &&
    reads.every((read) => valueOfRead(read, now, root) === read.value)
  return { holds, isRenewed: holds && stamps() !== before }
}
