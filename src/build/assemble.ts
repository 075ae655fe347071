import { type Build, emptyBuild } from '../api/build.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError, formatProblem, type Problem } from '../base/errors.ts'
import { isSafeName } from '../base/file-names.ts'
import { uniqueBy } from '../base/lists.ts'
import { isFixed, outputPattern } from '../bundlers/output-pattern.ts'
import { emptyManifest } from '../config/resolve.ts'
import type { Compilation } from '../core/compilation.ts'
import type { Output } from '../core/output.ts'
import type { Plan } from './plan.ts'
import { skippedWarning } from './statics.ts'

/** Puts the outputs together, in an order that does not depend on which was done first. */
export function assemble(
  compilation: Compilation,
  plan: Plan,
  results: Map<string, Output | AssetError>,
  planWarnings: Problem[],
): Build {
  const manifest = emptyManifest(compilation.project.config)
  const build = {
    ...emptyBuild(manifest),
    steps: compilation.steps,
    skipped: plan.skipped,
    unfingerprinted: unfingerprinted(compilation, plan),
  }
  for (const [index, error] of plan.errors.entries()) build.errors.set(`static entry ${index}`, error)
  const assetWarnings: Problem[] = []
  for (const [name, result] of [...results].sort(([a], [b]) => bytewise(a, b))) {
    if (result instanceof AssetError) {
      build.errors.set(name, result)
      continue
    }
    const { file, checksum } = result.entry
    if (!isSafeName(file)) {
      build.errors.set(name, unsafeName(name, result))
      continue
    }
    if (build.files.has(file) && build.files.get(file)?.checksum !== checksum) {
      build.errors.set(
        name,
        new AssetError(`"${name}" and another asset would both be written as ${file}`, { hint: 'Rename one of them.' }),
      )
    }
    manifest.assets[name] = result.entry
    build.origins.set(name, result.origin)
    for (const [own, content] of result.files) build.files.set(own, content)
    assetWarnings.push(...result.warnings)
  }
  // A skipped file that something refers to is published after all, or has become part of a bundle.
  const { project } = compilation
  const used = new Set([...build.origins.values()].flatMap(({ sources }) => sources.map(({ file }) => file)))
  const unused = plan.unexpected.filter(({ file }) => !used.has(project.id(file.path)))
  const warnings = [...planWarnings, ...skippedWarning(project, unused), ...assetWarnings]
  // A file that is in two bundles would give each of its warnings twice.
  build.warnings = uniqueBy(warnings, (warning) => (warning.isNotice && warning.kind) || formatProblem(warning))
  return build
}

/** A release is read on any system, so its log refuses a name that leads out of `outDir` on one of them. */
function unsafeName(name: string, { origin }: Output): AssetError {
  const [source] = origin.sources
  return new AssetError(`"${name}" cannot be the name of a published file`, {
    location: source && origin.sources.length === 1 ? { file: source.file } : undefined,
    hint: 'Rename it. On Windows a backslash separates folders, and a first letter with a colon is a drive.',
  })
}

function unfingerprinted({ project }: Compilation, { bundles, added, fixed }: Plan): Set<string> {
  const planned = [...bundles, ...added].filter(([name, asset]) =>
    isFixed(outputPattern('production', { ...asset, name })),
  )
  return new Set([...planned.map(([name]) => name), ...[...fixed].map((path) => project.spelling(path))])
}
