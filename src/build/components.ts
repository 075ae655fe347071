import { ISLAND_ELEMENT, ISLANDS } from '../../helpers/manifest.ts'
import type { SourceFile } from '../api/plugin.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError, type Problem, throwAll } from '../base/errors.ts'
import { extensionOf, isPartial } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import { shipped } from '../base/shipped.ts'
import { nearestTsconfig, type Reader, readTsconfig } from '../base/tsconfig.ts'
import { isCssModule } from '../bundlers/module/ids.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import { rootOf } from '../files/asset-packages.ts'
import type { Project } from '../files/project.ts'
import type { Sources } from '../resolve/resolver.ts'
import { selectFiles } from '../resolve/select.ts'

/** The names of a component's bundles. */
export interface PlannedComponent {
  script?: string
  stylesheet?: string
  /** The module that mounts it as an island. A plain module needs none. */
  mounter?: string
}

export interface ComponentPlan {
  /** By name, which has no extension. Sorted. */
  components: Map<string, PlannedComponent>
  bundles: PlannedBundle[]
  warnings: Problem[]
}

type Framework = 'vue' | 'svelte' | 'react' | 'preact'

const EXTENSIONS = ['.js', '.vue', '.svelte', '.css']
const BY_JSX_SOURCE: Record<string, Framework> = {
  react: 'react',
  '@emotion/react': 'react',
  preact: 'preact',
  vue: 'vue',
}

/** Makes a module entry of each script that `components` selects, and a bundle of each stylesheet. */
export function planComponents(sources: Sources): ComponentPlan {
  const { project } = sources
  const { components: patterns, minify, locate } = project.config
  const components = new Map<string, PlannedComponent>()
  const bundles = new Map<string, PlannedBundle>()
  const owners = new Map<string, SourceFile>()
  const warnings: Problem[] = []

  const own = new Set(selectComponents(sources, patterns))
  const brought = project.config.packages.flatMap((home) =>
    selectComponents(sources, sources.resolver.alone(home).project.config.components, home.name),
  )
  // The app's patterns may match a package's component, or its override, too.
  for (const file of new Set([...own, ...brought])) {
    const extension = extensionOf(file.name)
    const framework = frameworkOf(project, file)
    if (framework === 'server') continue
    const name = file.name.slice(0, -extension.length)
    const asset = name + (extension === '.css' ? '.css' : '.js')
    const owner = owners.get(asset)
    if (owner) {
      throw new AssetError(
        `${project.id(owner.path)} and ${project.id(file.path)} would both be the script of "${name}"`,
        {
          location: locate(['components']),
          hint: 'Rename one of them. A file whose name starts with an underscore is no component.',
        },
      )
    }
    owners.set(asset, file)
    bundles.set(asset, { name: asset, minify, ...sourceOf(project, file) })

    if (own.has(file)) warnings.push(...toList(notForBrowsers(project, file)))
    if (framework === 'svelte') requireSvelte5(project, file)
    if (framework) warnings.push(...toList(secondFramework(sources, file, framework)))
    const mounter = framework && `${ISLANDS}${framework}.js`
    for (const part of extension === '.css' ? [] : [ISLAND_ELEMENT, ...toList(mounter)]) {
      if (!bundles.has(part)) bundles.set(part, { name: part, minify, format: 'module', files: [], code: codeOf(part) })
    }
    const part = extension === '.css' ? { stylesheet: asset } : { script: asset, mounter }
    components.set(name, { ...components.get(name), ...part })
  }

  if (patterns.length > 0 && own.size === 0)
    warnings.push({
      kind: 'pattern without a match',
      message: '"components" matches no script or stylesheet',
      location: locate(['components']),
    })
  return {
    components: new Map([...components].sort(([a], [b]) => bytewise(a, b))),
    bundles: [...bundles.values()],
    warnings,
  }
}

/** Tests and server code often lie beside components, where a glob takes them too. */
function notForBrowsers(project: Project, { name, path }: SourceFile): Problem | undefined {
  const suffix = /\.(test|spec|stories|server)\.\w+$/.exec(name)?.[1]
  if (!suffix && !name.split('/').includes('__tests__')) return undefined
  return {
    kind: 'published by mistake',
    message: 'this file is published as a component, although its name says that it is not for pages',
    location: { file: project.id(path) },
    hint: `Add '${suffix ? `!**/*.${suffix}.*` : '!**/__tests__/**'}' to "components" in the config, or rename the file.`,
  }
}

/** Earlier versions have no `mount`, and their components are classes. */
function requireSvelte5(project: Project, { path }: SourceFile): void {
  const folder = project.findPackage('svelte')
  const version = folder && String(project.packageJson(folder).version)
  if (!version || !/^[0-4]\./.test(version)) return
  throw new AssetError(`a Svelte island needs Svelte 5, but ${version} is installed`, {
    location: { file: project.id(path) },
    hint: 'Run "npm install svelte@5". Or start the name of this file with an underscore, and mount it from a plain module.',
  })
}

/** An island is mounted with the app's copy of its framework. One that imports another copy would never update. */
function secondFramework({ project, resolver }: Sources, { path }: SourceFile, name: Framework): Problem | undefined {
  const [apps, own] = [project.pathOf('package.json'), path].map(
    (from) => resolver.find(name, { kind: 'import', from })?.path,
  )
  if (!apps || !own || apps === own) return undefined
  return {
    kind: 'duplicate package',
    message: `this component imports ${project.id(own)}, but as an island it is mounted with the app's "${name}"`,
    location: { file: project.id(path) },
    hint: `List "${name}" under "peerDependencies" in its package, or set "dedupe: ['${name}']" in the config.`,
  }
}

function codeOf(islandPart: string): string {
  return shipped(islandPart.replace(ISLANDS, 'views/components/'))
}

/** Partials, CSS Modules and declaration files are there to be imported. */
export function selectComponents(sources: Sources, globs: string[], home?: string): SourceFile[] {
  const patterns = globs.map((pattern) => ({ pattern, optional: true, home }))
  return EXTENSIONS.flatMap((extension) => {
    const { files, errors } = selectFiles(sources, patterns, extension)
    throwAll(errors)
    return files.filter(({ name }) => extensionOf(name) === extension)
  }).filter(({ name, path }) => !isPartial(name) && !isCssModule(path) && !/\.d\.[cm]?ts$/.test(path))
}

function sourceOf(project: Project, { name, path }: SourceFile): Pick<PlannedBundle, 'files' | 'format' | 'code'> {
  if (name.endsWith('.css')) return { files: [{ pattern: path }] }
  if (name.endsWith('.js')) return { files: [{ pattern: path }], format: 'module' }
  // Only one of the bundler's plugins can compile this file, so it is imported.
  return { files: [], format: 'module', code: `export { default } from ${JSON.stringify(`./${project.id(path)}`)}` }
}

/** A file's type decides. JSX for another runtime, such as Hono's, is a view that the server renders. */
function frameworkOf(project: Project, { path }: SourceFile): Framework | 'server' | undefined {
  if (/\.vue$/i.test(path)) return 'vue'
  if (/\.svelte$/i.test(path)) return 'svelte'
  return /\.[jt]sx$/i.test(path) ? (BY_JSX_SOURCE[jsxSourceOf(project, path)] ?? 'server') : undefined
}

function jsxSourceOf(project: Project, path: string): string {
  const reader: Reader = {
    exists: (file) => project.disk.isFile(file),
    read: (file) => project.text(file),
    findPackage: (name, from) => project.findPackage(name, from),
  }
  const text = project.text(path)
  const tsconfig = nearestTsconfig(path, rootOf(project.config, path), reader)
  const declared =
    /@jsxImportSource\s+([^\s*]+)/.exec(text)?.[1] ?? (tsconfig && readTsconfig(tsconfig, reader).jsxSource)
  // With the classic transform, a file imports its factory itself.
  return declared ?? (/from\s*["']preact["']/.test(text) ? 'preact' : 'react')
}
