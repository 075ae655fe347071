import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { hashFile, sha256 } from '../base/digest.ts'
import { packageOf } from '../base/packages.ts'
import { packageFolder } from '../base/shipped.ts'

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

/** The names of the packages in the toolchain that have changed on disk since this process started to use them. */
export function replacedTools(): string[] {
  return [...(toolchain?.manifests ?? [])]
    .filter(([path, hash]) => hashFile(path) !== hash)
    .map(([path]) => packageOf(path)?.name ?? 'fastify-assets')
}

function readToolchain(): Toolchain {
  const own = join(packageFolder(), 'package.json')
  const { dependencies, optionalDependencies } = JSON.parse(readFileSync(own, 'utf8')) as Record<string, object>
  const manifestOf = (name: string): string | undefined =>
    createRequire(own)
      .resolve.paths(name)
      ?.map((folder) => join(folder, name, 'package.json'))
      .find(existsSync)
  const paths = [
    own,
    ...Object.keys({ ...dependencies, ...optionalDependencies }).flatMap((name) => manifestOf(name) ?? []),
  ]
  const manifests = new Map(paths.map((path) => [path, hashFile(path)]))
  const here = dirname(fileURLToPath(import.meta.url))
  // The names of the built chunks contain hashes of their content. Only a checkout runs from its sources.
  const code = basename(here) === 'chunks' ? readdirSync(here).sort() : sourceHashes(dirname(here))
  return { key: sha256([...manifests.values(), ...code].join('\0')), manifests }
}

function sourceHashes(folder: string): string[] {
  const names = readdirSync(folder, { recursive: true, encoding: 'utf8' })
  return names.sort().map((name) => hashFile(join(folder, name)))
}
