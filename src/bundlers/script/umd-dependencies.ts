import type { PlannedBundle } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { expectedOnPage, fullerBuild } from './browser-builds.ts'
import { otherBundles } from './other-bundles.ts'
import type { Script } from './prepare.ts'

/**
 * Warns about a package's UMD file whose dependencies or peers no bundle holds, where the package has a build with them
 * inside. Without such a build they usually come from a tag of their own, as a plugin's jQuery does.
 */
export async function checkUmdDependencies(
  step: Step,
  bundle: PlannedBundle,
  scripts: Script[],
  planned: PlannedBundle[],
): Promise<void> {
  for (const { code } of scripts) {
    const path = step.project.pathOf(code.file)
    if (!step.project.isPackaged(path)) continue
    const absent = expectedOnPage(step, path).filter((name) => !holds(step, scripts, name))
    const build = absent.length > 0 && (await fullerBuild(step, path, absent))
    if (!build) continue
    const { classic } = await otherBundles(step, bundle, planned)
    const missing = build.contains.filter((name) => !holds(step, classic, name))
    if (missing.length === 0) continue
    const names = missing.map((name) => `"${name}"`).join(' and ')
    step.warn({
      kind: 'script',
      message: `${code.file} needs ${names} on the page, which no bundle holds`,
      hint: `Require "${build.name}", which has ${names} inside.`,
    })
  }
}

/** A vendored copy counts too, so this goes by the file's path: `vendor/popper.min.js` stands for `@popperjs/core`. */
function holds({ project }: Step, scripts: Script[], name: string): boolean {
  const shortName = name.replace(/^@|(\.?js)?(\/.*)?$/g, '')
  return scripts.some(({ code: { file } }) =>
    `/${file}`.includes(`/${project.isPackaged(project.pathOf(file)) ? name : shortName}`),
  )
}
