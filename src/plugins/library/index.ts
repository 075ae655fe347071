import { posix } from 'node:path'
import type { Context, Plan, Plugin } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { checkOptions } from '../check-options.ts'
import { type LibraryBuild, type LibraryOptions, librarySchema, minifyOf } from './options.ts'

/** One build, under the full version or an alias. */
interface Edition {
  build: string
  settings: LibraryBuild
  template: string
  /** As it stands in file names. */
  version: string
}

const DEFAULT_FILE = '[name]-[version].[build].[ext]'
const DEFAULT_BUILDS: Record<string, LibraryBuild> = { src: { minify: false }, min: { minify: true } }
const VERSION = /^(\d+)\.(\d+)\.\d+(-[\da-z.-]+)?(\+[\da-z.-]+)?$/i

/**
 * Releases bundles as a browser library: several builds of each, under versioned names.
 *
 * @example library({ file: '[version]/[build]/[name].[ext]', copy: './LICENSE' })
 */
export function library(options: LibraryOptions = {}): Plugin {
  checkOptions('library', options, librarySchema)
  const { builds = DEFAULT_BUILDS, file = DEFAULT_FILE, aliases = ['minor'], include } = options
  return builtIn<Plugin>({
    name: 'library',
    // Only the copies are its own work, and no option changes their bytes.
    cacheKey: 1,
    include,
    plan(plan, context) {
      const templates = Object.values(builds).map((build) => build.file ?? file)
      const isVersioned = [...templates, options.copyTo].some((template) => template?.includes('[version]'))
      const version = options.version ?? packageVersion(context)
      const versions = isVersioned || version !== undefined ? versionsOf(version, aliases, context) : ['']
      const editions = versions.flatMap((short) =>
        Object.entries(builds).map(([build, settings]) => ({
          build,
          settings,
          template: settings.file ?? file,
          version: short,
        })),
      )
      addBuilds(plan, editions, version, context)
      addCopies(plan, editions, options, context)
    },
  })
}

function packageVersion(context: Context): string | undefined {
  if (!context.exists('package.json')) return undefined
  return (JSON.parse(context.read('package.json')) as { version?: string }).version
}

/** The version and its aliases. A prerelease has none, so pages that follow 1.6 never get one. */
function versionsOf(version: string | undefined, aliases: string[], context: Context): string[] {
  const [full, major, minor, prerelease] = VERSION.exec(version ?? '') ?? []
  if (!full) {
    return context.fail(version === undefined ? 'the library has no version' : `"${version}" is no version`, {
      hint: 'Write one such as 1.6.1 or 1.7.0-beta.1 as "version", in package.json or in the options.',
    })
  }
  if (prerelease) return [full]
  return [full, ...aliases.map((alias) => (alias === 'major' ? `${major}` : `${major}.${minor}`))]
}

function addBuilds(plan: Plan, editions: Edition[], full: string | undefined, context: Context): void {
  const { bundles } = plan
  if (bundles.length === 0) context.fail('there is no bundle to release', { hint: 'Check "bundles" and "include".' })
  const owners = new Map<string, string>()
  for (const { name } of bundles) {
    for (const edition of editions) {
      const { build, settings, template, version } = edition
      const file = fill(template, name, edition)
      const owner = `build "${build}" of ${name}`
      // Fingerprints may keep files apart that nothing else does.
      const key = file.includes('[hash]') ? file + owner : file
      if (!claim(owners, key, owner, context)) continue
      const isAlias = version !== editions[0]?.version
      plan.addBundle(fill(isAlias ? DEFAULT_FILE : '[name].[build].[ext]', name, edition), {
        from: name,
        minify: minifyOf(settings),
        plugins: settings.plugins,
        meta: { build, version: full },
        file,
      })
    }
  }
  for (const { name } of bundles) plan.remove(name)
}

function addCopies(plan: Plan, editions: Edition[], { copy, copyTo }: LibraryOptions, context: Context): void {
  const owners = new Map<string, string>()
  for (const source of copy ? plan.select(copy) : []) {
    plan.remove(source.name)
    for (const edition of editions) {
      const file = fill(copyTo ?? beside(edition.template), source.name, edition)
      if (!claim(owners, file, source.name, context)) continue
      const name = file.replace(/[-.]?\[hash\]/g, '').replace(/(^|\/)\//g, '$1')
      plan.addAsset(name, { source, file, render: (inner) => inner.readBytes(source.path) })
    }
  }
}

/** The template for a copy in a build's folder, as far as all bundles share that. */
function beside(template: string): string {
  const folders = template.split('/').slice(0, -1)
  return [...folders.filter((folder) => !/\[(name|ext|hash)\]/.test(folder)), '[name].[ext]'].join('/')
}

/** Whether a file is still to be planned. A template without `[version]` gives an alias the same name again. */
function claim(owners: Map<string, string>, file: string, owner: string, context: Context): boolean {
  const other = owners.get(file)
  if (other !== undefined && other !== owner) {
    context.fail(`${other} and ${owner} would both be written as ${file}`, {
      hint: 'Tell them apart with [name], [ext] or [build] in the template.',
    })
  }
  owners.set(file, owner)
  return other === undefined
}

/** Fills in all but `[hash]`, which is not known yet. */
function fill(template: string, asset: string, { build, version }: Edition): string {
  const extension = posix.extname(asset)
  const name = asset.slice(0, asset.length - extension.length)
  const values: Record<string, string> = { name, ext: extension.slice(1), build, version }
  return (extension ? template : template.replaceAll('.[ext]', '')).replace(
    /\[(\w+)\]/g,
    (written, key: string) => values[key] ?? written,
  )
}
