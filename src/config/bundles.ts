import { posix } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import type { BundleOptions, UserConfig } from '../api/config.ts'
import type { Plugin } from '../api/plugin.ts'
import { AssetError, collecting, type Location, throwAll } from '../base/errors.ts'
import { cleanName } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import type { Locate } from './locate.ts'

/** In `bundles` and `static`, it stands for what the load path gives when that key is left out. */
export const DEFAULTS = '...'

export interface Minify {
  engine: 'oxc' | 'terser'
  options: Record<string, unknown>
}

/** A bundle as configured, with `extends` worked in. */
export interface BundleConfig extends Omit<BundleOptions, 'files' | 'extends' | 'minify'> {
  name: string
  files: FilePattern[]
  minify: Minify | false
  /** These two come from a plugin that adds the bundle. */
  plugins?: Plugin[]
  file?: string
  /** A module of our own making, in place of `files`. Its imports start at the project's root. */
  code?: string
}

/** A name, a glob, or an exclusion. */
export interface FilePattern {
  pattern: string
  /** It may match nothing: it came from a capture that another pattern matched. */
  optional?: boolean
  /** The named package whose config says it, and in which it is looked up. */
  home?: string
  /** Where the config says it. */
  locate?: () => Location | undefined
}

export function resolveMinify(minify: UserConfig['minify'] = true): Minify | false {
  if (minify === false) return false
  if (typeof minify === 'object') return { engine: minify.engine ?? 'oxc', options: minify.options ?? {} }
  return { engine: minify === true ? 'oxc' : minify, options: {} }
}

export function resolveBundles(config: UserConfig, locate: Locate): BundleConfig[] {
  const { [DEFAULTS]: _defaults, ...bundles } = config.bundles ?? {}

  const flatten = (key: string, chain: string[]): Omit<BundleOptions, 'files'> & { files: FilePattern[] } => {
    const written = bundles[key] ?? []
    if (written === true) {
      throw new AssetError(`config key "bundles.${key}" must be a name, a list of names or { files }`, {
        location: locate(['bundles', key]),
      })
    }
    const own = typeof written === 'string' || Array.isArray(written) ? { files: written } : written
    const parents = toList(own.extends).map((parent) => {
      const location = locate(['bundles', key, 'extends'])
      if (chain.includes(parent)) {
        throw new AssetError(`bundles extend each other: ${[...chain, parent].join(' -> ')}`, { location })
      }
      if (!Object.hasOwn(bundles, parent)) {
        const hint = didYouMean(parent, Object.keys(bundles))
        throw new AssetError(`"${key}" extends "${parent}", which is no bundle`, { location, hint })
      }
      return flatten(parent, [...chain, parent])
    })
    const files = toList(own.files).map((pattern) => ({
      pattern: inDirectory(cleanName(pattern), own.directory),
      locate: () => locate(['bundles', key, pattern]),
    }))
    return Object.assign({}, ...parents, own, { files: [...parents.flatMap((parent) => parent.files), ...files] })
  }

  const resolveOne = (key: string): BundleConfig => {
    const { extends: _parents, minify, ...options } = flatten(key, [key])
    const name = cleanName(key).replace(/^\.?\//, '')
    const fault = faultOf(name, options.files)
    if (fault) throw new AssetError(`bundle "${key}" ${fault}`, { location: locate(['bundles', key]) })
    return { ...options, name, minify: resolveMinify(minify ?? config.minify) }
  }
  const errors: AssetError[] = []
  const resolved = Object.keys(bundles).flatMap((key) => collecting(errors, () => resolveOne(key)) ?? [])
  throwAll(errors)
  return resolved
}

function inDirectory(pattern: string, directory: string | undefined): string {
  if (directory === undefined) return pattern
  if (pattern.startsWith('!')) return `!${inDirectory(pattern.slice(1), directory)}`
  const base = cleanName(directory)
  return (base.startsWith('./') ? './' : '') + posix.join(base, pattern)
}

function faultOf(name: string, files: FilePattern[]): string | undefined {
  if (!/\.\w+$/.test(name)) return `needs an extension, as in "${name}.js" or "${name}.css"`
  if (name.split('/').some((segment) => segment === '..' || segment === '')) return 'must be a path below outDir'
  return files.length === 0 ? 'lists no files' : undefined
}

export interface PlannedBundle extends BundleConfig {
  /** For a variant: the suffixes of the files that it takes, in order. */
  suffixes?: string[]
  /** As a module it shares no chunks, since it is another build of a bundle. */
  alone?: boolean
}
