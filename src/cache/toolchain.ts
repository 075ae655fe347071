import { readdirSync, readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { basename, dirname, join } from 'node:path'
import { fileURLToPath } from 'node:url'
import type FastGlob from 'fast-glob'
import { sha256 } from '../base/digest.ts'

const ENGINES = ['rolldown', 'lightningcss', 'terser', 'sass', 'sass-embedded', 'eta']

/**
 * Changes with any code that affects the output. Our own code counts by its content, because two installs from a git URL
 * can differ under one version number.
 */
export function toolchainKey(): string {
  const here = dirname(fileURLToPath(import.meta.url))
  // The names of the built chunks hold hashes of their content.
  const own = basename(here) === 'chunks' ? readdirSync(here).sort() : sourcesIn(dirname(here))
  return sha256([...ENGINES.map(installedVersion), ...own].join('\0'))
}

/** Only a checkout runs from its sources, so an installed copy does not pay for loading fast-glob. */
function sourcesIn(folder: string): string[] {
  const fastGlob = createRequire(import.meta.url)('fast-glob') as typeof FastGlob
  const paths = fastGlob.sync('**/*.ts', { cwd: folder, absolute: true })
  return paths.sort().map((path) => readFileSync(path, 'latin1'))
}

/** Reads package.json by its path, since not every package exports it. */
function installedVersion(name: string): string {
  for (const folder of createRequire(import.meta.url).resolve.paths(name) ?? []) {
    try {
      return (JSON.parse(readFileSync(join(folder, name, 'package.json'), 'utf8')) as { version: string }).version
    } catch {
      // Not in this folder: try the next one up.
    }
  }
  return 'absent'
}
