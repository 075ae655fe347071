import type { Mode } from '../api/build.ts'
import type { Asset, SourceFile } from '../api/plugin.ts'
import type { Problem } from '../base/errors.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Sources } from '../files/globs.ts'
import type { Search } from '../files/load-path.ts'
import type { Code } from '../source-maps/code.ts'

/** A source as a bundle holds it. */
export interface Member {
  file: SourceFile
  /** Before any compiler. */
  code: Code
  /** Changes with all that the file declares it depends on. */
  stamp?: string
  /** Its code has been through the compilers already. */
  compiled?: boolean
}

/** A piece of work in a build. What it learns through these methods is what its cached result depends on. */
export interface Job extends Sources {
  readonly mode: Mode
  /** Whether results need source maps. */
  readonly maps: boolean
  /** Does the work, unless an earlier run with this key learned the same. The result must be plain data. */
  cached<T>(key: unknown[], work: (job: Job) => Promise<T>): Promise<T>
  /** Waits for a turn of the event loop that no other caller has, so that many steps in a row hold up no compiler. */
  turn(): Promise<void>
  /** Runs the member's compilers and the plugins that transform files. */
  compile(member: Member, bundle: BundleConfig): Promise<Code>
  /** Stands in a cache key for all that `compile` is given. */
  compileKey(member: Member, bundle: BundleConfig): string
  find(name: string, search?: Search): SourceFile | undefined
  findPackage(name: string, from?: string): string | undefined
  /** Whether `compile` does more for this file than remove types. */
  needsPlugins(file: SourceFile, bundle: BundleConfig): boolean
  exists(path: string): boolean
  /** The files below a folder, down to a depth, as paths relative to it. */
  list(folder: string, depth: number): string[]
  read(path: string): string
  dependOn(path: string): void
  asset(file: SourceFile): Promise<Asset>
  /** Publishes a script with all that it imports in one file, to run apart from the page. */
  worker(file: SourceFile, classic: boolean): Promise<Asset>
  bytes(file: SourceFile): Promise<Buffer>
  warn(problem: Problem): void
}

/** What a bundler makes of a bundle's members. */
export interface Bundled {
  whole: Code
  /** Each member alone, in order, behaving as it does in the whole. */
  parts: { file: SourceFile; code: Code }[]
}

/** A file as a member, with no directive obeyed. */
export function plainMember(job: Job, file: SourceFile): Member {
  return { file, code: { code: job.read(file.path), file: job.project.id(file.path) } }
}
