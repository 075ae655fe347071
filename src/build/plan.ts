import { LOADER } from '../../helpers/manifest.ts'
import { isUrl } from '../../helpers/urls.ts'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError, type Location, type Problem } from '../base/errors.ts'
import { extensionOf, isCode, isPartial, withPlainCss, withSuffix } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import type { BundleConfig, PlannedBundle } from '../config/bundles.ts'
import type { Project } from '../files/project.ts'
import type { PlannedAsset, PlannedReport } from '../plugin-host/asset-hooks.ts'
import { CAPTURE, captures } from '../resolve/globs.ts'
import type { Sources } from '../resolve/resolver.ts'
import { type PlannedComponent, planComponents, selectComponents } from './components.ts'
import { type Declared, planPackages } from './packages.ts'
import { containsProject, planStatics, type StaticPlan } from './statics.ts'

/** The assets that a build starts from. Any other asset is built only because one of these refers to it. */
export interface Plan extends StaticPlan {
  bundles: Map<string, PlannedBundle>
  components: Map<string, PlannedComponent>
  /** What plugins render, by name. */
  added: Map<string, PlannedAsset>
  /** Each of these joins `added` once all other assets are built. */
  reports: Map<string, PlannedReport>
  /** The assets that the import map names. */
  externals: string[]
}

export function planBuild(sources: Sources): Plan {
  const { config } = sources.project
  checkLoadPath(sources.project)
  const { components, ...selected } = planComponents(sources)
  const declared = [declare(sources), ...planPackages(sources, declare)]
  const all = <T>(part: (one: Declared) => Iterable<T>): T[] => declared.flatMap((one) => [...part(one)])

  const bundles = new Map<string, PlannedBundle>()
  for (const bundle of [...all((one) => one.configured), ...selected.bundles, ...all((one) => one.defaults)]) {
    if (!bundles.has(bundle.name)) bundles.set(bundle.name, bundle)
  }
  return {
    bundles,
    components,
    statics: new Map(all((one) => one.statics)),
    fixed: new Set(all((one) => one.fixed)),
    skipped: new Map(all((one) => one.skipped)),
    unexpected: all((one) => one.unexpected),
    warnings: [...selected.warnings, ...all((one) => one.warnings)],
    errors: all((one) => one.errors),
    added: new Map(),
    reports: new Map(),
    externals: Object.values(config.external).filter((target) => target && !isUrl(target)),
  }
}

/** The bundles and static files of the app, or of one of its packages. */
function declare(sources: Sources): Declared {
  const { config } = sources.project
  const warnings: Problem[] = []
  const configured = new Map<string, PlannedBundle>()
  for (const bundle of config.bundles.flatMap((one) => withCaptures(sources, one, warnings)).flatMap(withVariants)) {
    if (!configured.has(bundle.name) || config.bundles.includes(bundle)) configured.set(bundle.name, bundle)
  }
  const staticPlan = planStatics(sources, selectComponents(sources, config.components))
  return {
    ...staticPlan,
    warnings: [...warnings, ...staticPlan.warnings],
    configured: [...configured.values()],
    defaults: config.keepsDefaults.bundles ? defaultBundles(sources, staticPlan) : [],
  }
}

export function plannedAssets({ bundles, components, added, statics, externals }: Plan): (SourceFile | string)[] {
  return [
    ...bundles.keys(),
    ...(components.size > 0 ? [LOADER] : []),
    ...added.keys(),
    ...statics.values(),
    ...externals,
  ]
}

/** The bundle that one file makes on its own, with all that it requires. */
export function bundleOfFile(project: Project, name: string, file: SourceFile): PlannedBundle {
  return { name, files: [{ pattern: file.path }], minify: project.config.minify }
}

function checkLoadPath(project: Project): void {
  const { paths, packages, keepsDefaults, locate, root } = project.config
  const missing = paths.filter((folder) => folder !== root && !project.disk.entry(folder)?.isFolder)
  // Bundles may come from packages alone, and git keeps no empty folder, so one that exists is enough.
  if (!keepsDefaults.bundles || packages.length > 0 || missing.length < paths.length) return
  const id = project.id(missing[0] ?? root)
  throw new AssetError(`cannot find the folder ${id} in ${root}`, {
    location: locate(['paths', id]),
    hint: 'Put scripts and stylesheets there, or name their folder under "paths" in assets.config.mjs.',
  })
}

function defaultBundles({ project, resolver }: Sources, { statics }: StaticPlan): PlannedBundle[] {
  const folder = project.config.paths.find((path) => !containsProject(project.config, path))
  const paths = folder ? project.walk(folder, 1).map(({ path }) => path) : []
  const files = paths
    .filter((path) => withPlainCss(path) === path || project.languages.parse(path).chain.length > 0)
    .map((path) => project.file(path))
  return files
    .filter(({ path, name }) => isCode(name) && !isPartial(name) && !statics.has(path))
    .map((file) => {
      resolver.names.choose(files.filter(({ name }) => name === file.name).map(({ path }) => path))
      return bundleOfFile(project, file.name, file)
    })
}

/** `pages/:page.js` makes one bundle for each value that `:page` takes in its files. */
function withCaptures(sources: Sources, bundle: BundleConfig, warnings: Problem[]): BundleConfig[] {
  const names = [...bundle.name.matchAll(CAPTURE)].map((match) => match[1] ?? '')
  if (names.length === 0) return [bundle]
  const patterns = bundle.files.filter(
    ({ pattern }) => !pattern.startsWith('!') && names.every((name) => pattern.includes(`:${name}`)),
  )
  const locate = (): Location | undefined => sources.project.config.locate(['bundles', bundle.name])
  if (patterns.length === 0) {
    throw new AssetError(`no pattern of bundle "${bundle.name}" captures :${names.join(' and :')}`, {
      location: locate(),
      hint: `Write it in the files too, as in "pages/:${names[0]}/**".`,
    })
  }
  const found = patterns.flatMap(({ pattern }) => {
    const matches = captures(sources, pattern, extensionOf(bundle.name))
    if (matches.length === 0)
      warnings.push({ kind: 'pattern without a match', message: `"${pattern}" matches no file`, location: locate() })
    return matches
  })
  return found.map((values) => {
    const fill = (text: string): string => text.replace(CAPTURE, (whole, name: string) => values[name] ?? whole)
    const files = bundle.files.map((file) => ({
      ...file,
      pattern: fill(file.pattern),
      optional: patterns.includes(file),
    }))
    return { ...bundle, name: fill(bundle.name), files }
  })
}

function withVariants(bundle: BundleConfig): PlannedBundle[] {
  const variants = Object.entries(bundle.variants ?? {}).map(([variant, suffixes]) => ({
    ...bundle,
    name: withSuffix(bundle.name, `.${variant}`),
    suffixes: toList(suffixes),
  }))
  return [bundle, ...variants]
}
