import { digestValue } from '../base/digest.ts'
import type { Disk } from '../files/disk.ts'
import type { ConfigInputs } from './config-inputs.ts'

/** All that one build read. It alone answers whether another build is due: for a write, for `--watch` and in development. */
export class Snapshot {
  readonly config: ConfigInputs
  readonly disk: Disk
  /** The whole environment counts, which is simpler and safer than knowing who read what of it. */
  readonly environment: string
  /** Whether the build ran code whose inputs we do not know. The next write must then run that code again. */
  ranUserCode = false
  /** Whether a file changed while a tool may have been reading it. */
  sawRace = false

  constructor(config: ConfigInputs, disk: Disk, environment = environmentDigest()) {
    this.config = config
    this.disk = disk
    this.environment = environment
  }

  hasChanged(): boolean {
    if (this.sawRace || this.environment !== environmentDigest()) return true
    return this.disk.hasChanged() || this.config.haveChanged()
  }

  /** Checks only the config's modules and these files, whatever the size of the project. */
  haveFilesChanged(paths: string[]): boolean {
    return this.config.modules.hasChanged() || paths.some((path) => this.disk.hasPathChanged(path))
  }
}

function environmentDigest(): string {
  return digestValue(Object.entries(process.env).sort())
}
