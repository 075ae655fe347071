// What the public functions take and give. It stands apart so that users' type checks load none of the code behind it.

import type { Problem } from '../base/errors.ts'
import type { Origin } from './build.ts'
import type { ConfigFunction, UserConfig } from './config.ts'

/** Which project to work on. */
export interface ProjectOptions {
  /** The project's folder. By default the nearest one, from the working directory up, with a config or package.json. */
  root?: string
  /** The path of a config file, relative to `root`, or the config itself. */
  config?: string | UserConfig | ConfigFunction
}

export interface Progress {
  stage: 'waiting' | 'fetching' | 'building' | 'compressing' | 'uploading'
  done: number
  total: number
  name: string
}

export interface ProgressOptions {
  onProgress?: (progress: Progress) => void
}

export interface BucketOptions {
  /** The address of another service that speaks S3's protocol, such as R2 or MinIO. */
  endpoint?: string
  region?: string
}

/** Where other releases are, and how to get at them. */
export interface SourceOptions extends BucketOptions {
  /** A folder, `s3://bucket/path`, or the URL of a running site's assets. */
  from?: string
  /** The secret for which a site shares its releases. By default `ASSETS_TOKEN`. */
  token?: string
  /** Sends the token over plain HTTP to any host, and not only to this machine. */
  insecureHttp?: boolean
}

export interface WriteOptions
  extends ProjectOptions,
    ProgressOptions,
    SourceOptions,
    Pick<CleanOptions, 'keep' | 'age'> {
  /** Any warning but a notice fails the write, and nothing is released. */
  strict?: boolean
  /** Makes it an error, instead of a warning, if `from` does not give all its releases. Default: the value of `strict`. */
  requireFrom?: boolean
  /** Assets, globs or groups. With any, only those are built, and the rest of the manifest stays. */
  names?: string[]
  /** `false` neither reads nor fills the cache. */
  cache?: boolean
  /** Builds and reports, but leaves `outDir` alone. */
  dryRun?: boolean
  /** Gives each asset its `reason` and `userCode`. */
  explain?: boolean
}

export interface WriteResult {
  outDir: string
  release: string
  /** Whether the release differs from the one before. */
  changed: boolean
  assets: WrittenAsset[]
  /** How many steps ran, and how many came from the cache. */
  compiled: number
  cached: number
  /** What `from` has brought in: the releases' ids, and the files that had to be fetched. */
  imported?: { source: string; releases: string[]; files: number; bytes: number }
  warnings: Problem[]
}

export interface WrittenAsset {
  name: string
  file: string
  kind: Origin['kind']
  size: number
  br?: number
  gzip?: number
  /** How much its smallest download grew since the release before. Absent for a new asset. */
  change?: number
  /** No step had to run for it. */
  cached: boolean
  /** With `explain`: why it was built again. Absent if it was reused. */
  reason?: string
  /** With `explain`: the code that does not declare its inputs, and so keeps the asset out of the cache, if any. */
  userCode?: string[]
}

export interface CleanOptions extends ProjectOptions, BucketOptions, ProgressOptions {
  /** `s3://bucket/path`, to clean that instead of `outDir`. */
  target?: string
  /** How many releases stay besides the current one. 2 by default. */
  keep?: number
  /** Releases replaced less than this long ago stay too: `30m`, `7d`, or seconds. `1h` by default. */
  age?: string | number
  /** Removes everything that `write` made. */
  all?: boolean
  dryRun?: boolean
}

export interface CleanResult {
  /** Release ids, oldest first. */
  kept: string[]
  retired: string[]
  removed: string[]
  /** The size of the removed files. */
  bytes: number
  /** Files of retired releases that stay, because they are not as they were written or lie behind a symlink. */
  spared: string[]
  /** How many cache entries went. */
  pruned: number
  warnings?: Problem[]
}

export interface VerifyOptions extends ProjectOptions {
  /** Globs of templates in which to look for asset names that the manifest lacks. */
  views?: string | string[]
  /** The server has this option, so a literal URL such as `/assets/app.css` is no fault. */
  plainUrls?: 'redirect'
}

export interface VerifyResult {
  ok: boolean
  /** How many files were checked, not counting their compressed copies. */
  checked: number
  faults: Fault[]
}

export interface Fault {
  file: string
  line?: number
  message: string
}
