import { readFileSync } from 'node:fs'
import type { Manifest } from '../../helpers/manifest.ts'
import type { AssetError, Problem } from '../base/errors.ts'

export type Mode = 'development' | 'production'

/** All that one run of the pipeline made. A release puts it on disk; development serves it from memory. */
export interface Build {
  manifest: Manifest
  /** By name relative to `outDir`. */
  files: Map<string, BuiltFile>
  /** By logical name. */
  origins: Map<string, Origin>
  /** By the logical name of the asset that failed. The other assets are complete. */
  errors: Map<string, AssetError>
  warnings: Problem[]
  /** Why each skipped file is not published, by its name. */
  skipped: Map<string, string>
  /** The assets that production publishes without a fingerprint. */
  unfingerprinted: Set<string>
  /** Only some assets were built, so a release keeps its others. */
  partial?: boolean
  /** How many steps ran, and how many came from the cache. */
  steps: { compiled: number; cached: number }
}

export interface BuiltFile {
  type: string
  /** Large static files stay on disk. Development makes parts and maps only when they are asked for. */
  content: Buffer | { path: string; size: number } | (() => Buffer)
  /** SHA-256 in hex, for all content but the kind made on demand. */
  checksum?: string
  /** Its content is the file in `outDir`, which was checked just now. */
  inPlace?: true
  /** Written, but never served. */
  hidden?: true
  /** The name stays the same when the content changes. */
  fixed?: true
}

/** Where an asset came from. */
export interface Origin {
  kind: 'bundle' | 'static' | 'chunk'
  sources: OriginSource[]
  /** No step had to run for it. */
  cached: boolean
  /** Why it was built again. Absent if it was reused. */
  reason?: string
  /** The user code that keeps it out of the cache. */
  userCode?: string[]
  /** In development: every file that went into it, relative to the project root. */
  files?: string[]
  /** With hot replacement: a `module` can be replaced in an open page, and a `lazy start` is fetched anew after each edit. */
  hot?: 'module' | 'lazy start'
}

export interface OriginSource {
  /** Relative to the project root. */
  file: string
  size: number
  /** The file that required or imported it; absent when the config names it. */
  via?: string
  /** A compiler read it for `via`, as Sass does a partial. It has no place of its own in the bundle. */
  included?: true
  /** The built file that holds it in development. */
  part?: string
}

export function bytesOf(file: BuiltFile | undefined): Buffer {
  const { content = Buffer.alloc(0) } = file ?? {}
  if (typeof content === 'function') return content()
  return Buffer.isBuffer(content) ? content : readFileSync(content.path)
}

export function emptyBuild(manifest: Manifest): Build {
  const steps = { compiled: 0, cached: 0 }
  return {
    manifest,
    files: new Map(),
    origins: new Map(),
    errors: new Map(),
    warnings: [],
    skipped: new Map(),
    unfingerprinted: new Set(),
    steps,
  }
}
