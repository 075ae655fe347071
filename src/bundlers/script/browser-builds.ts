// A package's `main` is often for Node. Many packages also ship a build for a script tag, which a classic bundle needs.

import { basename, join } from 'node:path'
import type { SourceFile } from '../../api/context.ts'
import { isInside, withForwardSlashes } from '../../base/file-names.ts'
import { dependencyNames, packageOf } from '../../base/packages.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { Step } from '../../core/step.ts'
import { exportedEntries, packageEntries } from '../../resolve/package-json.ts'
import { assignsGlobal } from './assigned-globals.ts'
import { MENTIONS_NODE, nodeUses, startsAsUmd, umdRequires } from './node-uses.ts'
import { declarations } from './scope.ts'

/** For a name that stands for a whole package: the first of its entries that can run in a script tag. */
export async function browserEntry(step: Step, name: string, file: SourceFile): Promise<SourceFile> {
  const folder = /^(@[^/]+\/)?[^/.][^/]*$/.test(name)
    ? (step.findPackage(name) ?? packageOf(file.path)?.folder)
    : undefined
  if (!folder || !isInside(file.path, folder)) return file
  const others = declaredEntries(step, folder).filter(({ path }) => path !== file.path)
  if (others.length === 0) return file
  if (!(await runsInBrowser(step, file))) return (await firstThatRuns(step, others)) ?? file
  // Peers, like a plugin's jQuery, are the user's to load, so they are no reason to take another build.
  const isSelfContained = ({ path }: SourceFile): boolean => expectedOnPage(step, path, ['dependencies']).length === 0
  if (isSelfContained(file)) return file
  return (await firstThatRuns(step, others.filter(isSelfContained))) ?? file
}

/** The packages that a package's UMD file expects on the page, among those in these `fields` of its package.json. */
export function expectedOnPage(
  { project }: Step,
  path: string,
  fields = ['dependencies', 'peerDependencies'],
): string[] {
  const folder = packageOf(path)?.folder
  const declared = folder ? dependencyNames(project.packageJson(folder), fields) : []
  if (declared.length === 0) return []
  return umdRequires(project.disk.bytes(path).toString()).filter((name) => declared.includes(name))
}

/** Another build of this file's package that has some of the packages `wanted` inside, if there is one. */
export async function fullerBuild(
  step: Step,
  path: string,
  wanted: string[],
): Promise<{ name: string; contains: string[] } | undefined> {
  const home = packageOf(path)
  if (!home) return undefined
  const builds = likelyBuilds(step, home).map((file) => {
    const expected = expectedOnPage(step, file.path)
    return { file, contains: wanted.filter((name) => !expected.includes(name)) }
  })
  for (const { file, contains } of builds.sort((a, b) => b.contains.length - a.contains.length)) {
    if (contains.length > 0 && (await runsInBrowser(step, file)))
      return { name: `${home.name}${withForwardSlashes(file.path.slice(home.folder.length))}`, contains }
  }
  return undefined
}

/** What to write in place of a file that a classic bundle cannot hold. */
export async function classicAlternative(step: Step, path: string): Promise<string> {
  const home = packageOf(path)
  const asModule = `give the bundle "format: 'module'"`
  if (!home) return `Use "import" and ${asModule}. To join CommonJS files as they are, use "format: 'commonjs'".`
  const build = await firstThatRuns(step, [...declaredEntries(step, home.folder), ...likelyBuilds(step, home)])
  const viaImport = `write "import '${home.name}'" in a module, or ${asModule}`
  if (!build) return `"${home.name}" seems to have no build for script tags, so ${viaImport}.`
  return `Require its browser build, "${home.name}${withForwardSlashes(build.path.slice(home.folder.length))}". Or ${viaImport}.`
}

function declaredEntries(step: Step, folder: string): SourceFile[] {
  const search = { folders: [folder], extension: '.js', noIndex: true }
  const entries = [...packageEntries(step.project, folder, '.js'), ...exportedEntries(step.project, folder, '.js')]
  return entries.flatMap((entry) => step.find(`./${entry}`, search) ?? [])
}

/** The files whose names suggest a build of the whole package for script tags, the plainest first. */
function likelyBuilds({ project }: Step, { name, folder }: { name: string; folder: string }): SourceFile[] {
  const letters = (text: string): string => text.toLowerCase().replace(/\.?js$|[^a-z\d]/g, '')
  const own = [name, name.replace(/-\w+$/, ''), ...name.split('/'), 'index', 'cdn', 'bundle', 'browser'].map(letters)
  const isLikely = (subpath: string): boolean =>
    /^((dist|build|umd|browser|bundles?|lib|min)\/)*(js\/)?[^/]+\.js$/.test(subpath) &&
    !/\b(cjs|common|esm?|node|dev|development|debug)\b/.test(subpath) &&
    own.includes(
      letters(
        basename(subpath).replace(/[.-](umd|iife|global|browser|bundle|production|prod|min|full|all|pkgd)\b/g, ''),
      ),
    )
  const subpaths = project
    .walk(folder, 3)
    .map(({ subpath }) => subpath)
    .filter(isLikely)
  return subpaths.sort((a, b) => a.length - b.length).map((subpath) => project.file(join(folder, subpath)))
}

async function firstThatRuns(step: Step, files: SourceFile[]): Promise<SourceFile | undefined> {
  for (const file of files) if (await runsInBrowser(step, file)) return file
  return undefined
}

async function runsInBrowser(step: Step, { path }: SourceFile): Promise<boolean> {
  const { disk } = step.project
  return step.cached(['runs in a browser', disk.hash(path)], async () => {
    const text = disk.bytes(path).toString()
    if (startsAsUmd(text)) return true
    const { parse } = await loadOxc()
    const parsed = await parse('script.js', text, { sourceType: 'unambiguous', preserveParens: false })
    if (parsed.errors.length > 0 || parsed.module.hasModuleSyntax) return false
    if (!MENTIONS_NODE.test(text)) return true
    const declared = declarations(parsed.program.body).map(({ name }) => name)
    return [...nodeUses(parsed.program).keys()].every(
      (name) => declared.includes(name) || assignsGlobal(parsed.program, name),
    )
  })
}
