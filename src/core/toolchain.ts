import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type FastGlob from 'fast-glob'
import { sha256 } from '../base/digest.ts'
import { packageOf } from '../base/packages.ts'
import { packageFolder } from '../base/shipped.ts'
import { Disk } from '../files/disk.ts'
import { diskReader } from './foreign/reads.ts'

interface Toolchain {
  key: string
  /** The hash of each package.json, by its path. */
  manifests: Map<string, string>
}

// Taken once, since the process keeps the code that it has loaded.
let toolchain: Toolchain | undefined

/**
 * Changes with this package and those that it builds with. Our own code counts by its content, because two installs from
 * a git URL can differ under one version number.
 */
export function toolchainKey(): string {
  toolchain ??= readToolchain()
  return toolchain.key
}

/** The names of those packages that have changed on disk since this process started to use them. */
export function replacedTools(disk: Disk): string[] {
  return [...(toolchain?.manifests ?? [])]
    .filter(([path, hash]) => disk.kindOf(path) !== 'file' || disk.hash(path) !== hash)
    .map(([path]) => packageOf(path)?.name ?? 'fastify-assets')
}

function readToolchain(): Toolchain {
  const disk = new Disk()
  const { findPackage, exists, read } = diskReader(disk)
  const own = join(packageFolder(), 'package.json')
  const { dependencies, optionalDependencies } = JSON.parse(read(own)) as Record<string, object>
  const folders = Object.keys({ ...dependencies, ...optionalDependencies }).flatMap(
    (name) => findPackage(name, own) ?? [],
  )
  const paths = [own, ...folders.map((folder) => join(folder, 'package.json'))].filter(exists)
  const manifests = new Map(paths.map((path) => [path, disk.hash(path)]))
  const here = dirname(fileURLToPath(import.meta.url))
  // The names of the built chunks hold hashes of their content.
  const code = basename(here) === 'chunks' ? readdirSync(here).sort() : sourcesIn(dirname(here))
  return { key: sha256([...manifests.values(), ...code].join('\0')), manifests }
}

/** Only a checkout runs from its sources, so an installed copy does not pay for loading fast-glob. */
function sourcesIn(folder: string): string[] {
  const fastGlob = createRequire(import.meta.url)('fast-glob') as typeof FastGlob
  const paths = fastGlob.sync('**/*.ts', { cwd: folder, absolute: true })
  return paths.sort().map((path) => readFileSync(path, 'latin1'))
}
