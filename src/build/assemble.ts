import { MANIFEST_VERSION, type Manifest } from '../../helpers/manifest.ts'
import type { Build } from '../api/build.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError, formatProblem, type Problem } from '../base/errors.ts'
import type { Output, Run } from '../cache/compilation.ts'
import type { Config } from '../config/resolve.ts'

export function emptyManifest({ prefix, external }: Config): Manifest {
  const mapped = Object.entries(external).filter(([, target]) => target)
  return {
    version: MANIFEST_VERSION,
    prefix,
    assets: {},
    ...(mapped.length > 0 && { externals: Object.fromEntries(mapped) }),
  }
}

/** Puts the outputs together, in an order that does not depend on which was done first. */
export function assemble(run: Run, results: Map<string, Output | AssetError>, planWarnings: Problem[]): Build {
  const manifest = emptyManifest(run.project.config)
  const build: Build = {
    manifest,
    files: new Map(),
    origins: new Map(),
    errors: new Map(),
    warnings: [],
    steps: run.steps,
  }
  const warnings = [...planWarnings]
  for (const [name, result] of [...results].sort(([a], [b]) => bytewise(a, b))) {
    if (result instanceof AssetError) {
      build.errors.set(name, result)
      continue
    }
    const { file, checksum } = result.entry
    if (build.files.has(file) && build.files.get(file)?.checksum !== checksum) {
      build.errors.set(
        name,
        new AssetError(`"${name}" and another asset would both be written as ${file}`, { hint: 'Rename one of them.' }),
      )
    }
    manifest.assets[name] = result.entry
    build.origins.set(name, result.origin)
    for (const [own, content] of result.files) build.files.set(own, content)
    warnings.push(...result.warnings)
  }
  // A file that two bundles hold is heard once.
  const heard = new Set<string>()
  build.warnings = warnings.filter((warning) => heard.size < heard.add(warning.kind ?? formatProblem(warning)).size)
  return build
}
