// What the packages under the config's `packages` add to the plan.

import { didYouMean } from '../../helpers/nearest.ts'
import { AssetError, collecting, type Problem, throwAll } from '../base/errors.ts'
import { toList } from '../base/lists.ts'
import { PACKAGE_KEYS } from '../config/asset-packages.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import type { AssetPackage } from '../config/resolve.ts'
import { asInstalled, overrideFolders } from '../files/asset-packages.ts'
import { matcher } from '../files/patterns.ts'
import type { Sources } from '../resolve/resolver.ts'
import { inApp } from '../resolve/select.ts'
import type { StaticPlan } from './statics.ts'

/** What one config asks for, apart from components. */
export interface Declared extends StaticPlan {
  configured: PlannedBundle[]
  defaults: PlannedBundle[]
}

/** Plans each package as a project of its own, and gives the result the names that it has in the app. */
export function planPackages(sources: Sources, declare: (alone: Sources) => Declared): Declared[] {
  const errors: AssetError[] = []
  const plans = sources.project.config.packages.flatMap(
    (home) => collecting(errors, () => planPackage(sources, home, declare(sources.resolver.alone(home)))) ?? [],
  )
  throwAll(errors)
  return plans
}

function planPackage(sources: Sources, home: AssetPackage, own: Declared): Declared {
  const { project, resolver } = sources
  checkHasAssets(sources, home, own)
  const bundleInApp = (bundle: PlannedBundle): PlannedBundle => {
    const name = `${home.name}/${bundle.name}`
    // An override of a file takes that file's place in the bundle. Without such a file, it stands for the whole bundle.
    const override = resolver.overrides.named(home, bundle.name)
    if (override && !resolver.overrides.originalOf(override)) return { ...bundle, name, files: [{ pattern: override }] }
    return { ...bundle, name, files: bundle.files.map((file) => ({ ...file, home: home.name })) }
  }
  const exclusions = project.config.static.flatMap(({ pattern }) =>
    pattern.startsWith('!') ? matcher(project, pattern.slice(1)) : [],
  )
  const isWanted = (path: string): boolean => !exclusions.some((matches) => matches(inApp(sources, path)))
  const statics = [...own.statics.keys()].filter(isWanted).map((path) => inApp(sources, path))
  return {
    configured: own.configured.map(bundleInApp),
    defaults: own.defaults.map(bundleInApp),
    statics: new Map(statics.map((file) => [file.path, file])),
    fixed: new Set([...own.fixed].map((path) => inApp(sources, path).path)),
    skipped: new Map([...own.skipped].map(([name, reason]) => [`${home.name}/${name}`, reason])),
    unexpected: own.unexpected
      .filter(({ file }) => isWanted(file.path))
      .map(({ file, kind }) => ({ file: project.file(asInstalled(project.config, file.path)), kind })),
    warnings: [...ignoredKeys(sources, home), ...own.warnings, ...idleOverrides(sources, home, own)],
    errors: own.errors,
  }
}

function checkHasAssets({ project }: Sources, { name, paths }: AssetPackage, own: Declared): void {
  if (own.configured.length > 0 || own.statics.size > 0 || paths.some((path) => project.walk(path).length > 0)) return
  throw new AssetError(`the package "${name}" has no assets`, {
    location: project.config.locate(['packages', name]),
    hint: `Looked in ${paths.map((path) => project.id(path)).join(', ')}. If the package is yours, check "files" in its package.json. To import its files, or to name them in a bundle, it need not be in "packages".`,
  })
}

function ignoredKeys({ project, resolver }: Sources, home: AssetPackage): Problem[] {
  const { locate } = resolver.alone(home).project.config
  const known: string[] = [...PACKAGE_KEYS, '$schema', 'packages']
  const keys = Object.keys(home.settings).filter((key) => !known.includes(key))
  const named = project.config.packages.map(({ name }) => name)
  const warnings = toList(home.settings.packages)
    .filter((name) => !named.includes(name))
    .map((name) => ({
      kind: 'config',
      message: `the package "${home.name}" asks for the assets of "${name}", which are left out`,
      location: locate(['packages', name]),
      hint: `To take them, add "${name}" to "packages" in the app's config.`,
    }))
  if (keys.length === 0) return warnings
  const ignored = {
    kind: 'config',
    message: `the config of the package "${home.name}" has keys that do not apply in an app: ${keys.join(', ')}`,
    location: locate(keys.slice(0, 1)),
    hint: `Only these count: ${PACKAGE_KEYS.join(', ')}. For the rest, the app's config decides. The package can keep them for its own builds in a file that it names with --config.`,
  }
  return [ignored, ...warnings]
}

/** A misspelled override, or one whose original was renamed in an upgrade, would otherwise do nothing in silence. */
function idleOverrides({ project, resolver }: Sources, home: AssetPackage, own: Declared): Problem[] {
  const bundles = own.configured.map(({ name }) => name)
  const originals = (): string[] => home.paths.flatMap((folder) => project.walk(folder)).map(({ subpath }) => subpath)
  return overrideFolders(project.config, home)
    .flatMap((folder) => project.walk(folder))
    .filter(({ path }) => !resolver.overrides.originalOf(path))
    .filter(({ subpath }) => !bundles.includes(project.languages.parse(subpath).name))
    .map(({ path, subpath }) => ({
      kind: 'config',
      message: `${project.id(path)} overrides nothing, since the package "${home.name}" has no such file`,
      location: { file: project.id(path) },
      hint: didYouMean(subpath, [...originals(), ...bundles]) || "Keep the app's own files in another folder.",
    }))
}
