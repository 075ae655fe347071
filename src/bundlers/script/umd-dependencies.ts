import type { PlannedBundle } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { selfContainedBuild, unbundledDependencies } from './browser-builds.ts'
import { otherBundles } from './other-bundles.ts'
import type { Script } from './prepare.ts'

/** Warns about a package's UMD file whose dependencies no bundle holds, where the package has a build with them inside. */
export async function checkUmdDependencies(
  step: Step,
  bundle: PlannedBundle,
  scripts: Script[],
  planned: PlannedBundle[],
): Promise<void> {
  for (const { code } of scripts) {
    const path = step.project.pathOf(code.file)
    if (!step.project.isPackaged(path)) continue
    const absent = unbundledDependencies(step, path).filter((name) => !holds(scripts, name))
    const build = absent.length > 0 && (await selfContainedBuild(step, path))
    if (!build) continue
    const { classic } = await otherBundles(step, bundle, planned)
    const missing = absent.filter((name) => !holds(classic, name))
    if (missing.length === 0) continue
    step.warn({
      message: `${code.file} needs ${missing.map((name) => `"${name}"`).join(' and ')} on the page, which no bundle holds`,
      hint: `Require "${build}", which has its dependencies inside.`,
    })
  }
}

/** A vendored copy counts too, so this goes by the name in the file's path. */
function holds(scripts: Script[], name: string): boolean {
  return scripts.some(({ code }) => `/${code.file}`.includes(`/${name}`))
}
