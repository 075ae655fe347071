import type { OriginSource } from '../api/build.ts'
import { sha256 } from '../base/digest.ts'
import { cleanName, extensionOf } from '../base/file-names.ts'
import { afterErrors, allInOrder, toList, uniqueBy } from '../base/lists.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import { type Output, referenceTo } from '../core/output.ts'
import type { Step } from '../core/step.ts'
import type { ChooseEntry } from '../graph/graph.ts'
import { MemberResolver, type Membership } from '../graph/members.ts'
import { compileMember } from '../plugin-host/code-hooks.ts'
import type { Member } from '../plugin-host/member.ts'
import { join } from '../source-maps/code.ts'
import type { Bundled } from './bundled.ts'
import { registerModules } from './commonjs.ts'
import { finishBundle, minifiesLate } from './finish.ts'
import { draftCode, lazyFiles, nameDraft, outputOf } from './naming.ts'
import { flattened, outputPattern } from './output-pattern.ts'
import { browserEntry } from './script/browser-builds.ts'
import { bundleScripts } from './script/bundle.ts'
import { bundleStylesheets } from './stylesheet/bundle.ts'

/** Builds a bundle whose files are joined: classic scripts, stylesheets or other text. `all` are the planned bundles. */
export async function buildBundle(step: Step, planned: PlannedBundle, all: PlannedBundle[]): Promise<Output> {
  const { compilation, project } = step
  const development = compilation.mode === 'development'
  const bundle = development ? { ...planned, minify: false as const } : planned
  const { members, sources, linked, errors } = await gather(step, bundle)
  const keepsName = bundle.fingerprint === false || bundle.file !== undefined
  const pattern = outputPattern(compilation.mode, keepsName ? bundle : { name: flattened(bundle.name) })
  const unminified = minifiesLate(compilation, bundle)
  const joining = joinMembers(step, members, unminified ? { ...bundle, minify: false } : bundle, pattern, all)
  const { whole, parts } = await afterErrors(errors, joining)
  const finished = await finishBundle(step, bundle, { name: bundle.name, code: whole, unminified })
  const { entry, files } = nameDraft(step, await draftCode(step, pattern, finished))

  // Development serves one file per member, unless a plugin changed the joined bundle or others load it by a fixed name.
  if (development && !keepsName && finished === whole && parts.length > 1) {
    const sourceOf = new Map(sources.map((source) => [source.file, source]))
    entry.parts = parts.map(({ file, code }) => {
      let name = partName(bundle.name, file.name)
      // Two packages, or two load paths, may each have a file of that name.
      if (files.has(name)) name = partName(bundle.name, `${sha256(project.id(file.path)).slice(0, 6)}/${file.name}`)
      for (const [part, built] of lazyFiles(step, name, code)) files.set(part, built)
      Object.assign(sourceOf.get(project.id(file.path)) ?? {}, { part: name })
      return name
    })
  }
  if (development) sources.push(...includedIn(step, parts, sources))
  const output = await outputOf(step, bundle.name, { entry, files }, { kind: 'bundle', sources })
  return { ...output, uses: [...output.uses, ...linked.map((file) => referenceTo(step, file))] }
}

async function gather(step: Step, bundle: PlannedBundle): Promise<Membership> {
  const forBrowsers: ChooseEntry = (name, file) => browserEntry(step, name, file)
  if (extensionOf(bundle.name) !== '.js') return new MemberResolver(step, bundle).resolve()
  if (bundle.format !== 'commonjs') return new MemberResolver(step, bundle, forBrowsers).resolve()
  const own = await new MemberResolver(step, bundle).resolve()
  const files = toList(bundle.dependencies).map((pattern) => ({
    pattern: cleanName(pattern),
    locate: () => step.project.config.locate(['bundles', bundle.name, pattern]),
  }))
  const plain = await new MemberResolver(step, { ...bundle, files }, forBrowsers).resolve()
  const isPlain = new Set(plain.members.map(({ code }) => code.file))
  const modules = own.members.filter(({ code }) => !isPlain.has(code.file))
  return {
    members: [...plain.members, ...(await registerModules(step, modules, bundle))],
    sources: [...plain.sources, ...own.sources.filter(({ file }) => !isPlain.has(file))],
    linked: [...plain.linked, ...own.linked],
    errors: [...plain.errors, ...own.errors],
  }
}

/** The files that a stylesheet's parts were made from, besides the members: partials and imports. */
function includedIn({ project }: Step, parts: Bundled['parts'], known: OriginSource[]): OriginSource[] {
  const members = new Set(known.map(({ file }) => file))
  const mapped = parts
    .filter(({ file }) => file.name.endsWith('.css'))
    .flatMap(({ file, code }) =>
      (code.map?.sources ?? []).map((id) => ({ file: id, via: project.id(file.path), included: true as const })),
    )
  return uniqueBy(mapped, ({ file }) => file)
    .filter(({ file }) => !members.has(file) && project.disk.isFile(project.pathOf(file)))
    .map((source) => ({ ...source, size: project.disk.size(project.pathOf(source.file)) }))
}

function partName(bundle: string, source: string): string {
  return flattened(`_${bundle.slice(0, -extensionOf(bundle).length)}/${source}`)
}

async function joinMembers(
  step: Step,
  members: Member[],
  bundle: PlannedBundle,
  pattern: string,
  all: PlannedBundle[],
): Promise<Bundled> {
  const extension = extensionOf(bundle.name)
  if (extension === '.css') return bundleStylesheets(step, members, bundle, pattern.replace(/\/?[^/]*$/, ''))
  return extension === '.js' ? bundleScripts(step, members, bundle, all) : bundleText(step, members, bundle)
}

/** Joins text files that are neither scripts nor stylesheets. Each starts on a new line. */
async function bundleText(step: Step, members: Member[], bundle: PlannedBundle): Promise<Bundled> {
  const compiled = await allInOrder(members.map((member) => compileMember(step, member, bundle)))
  const texts = compiled.filter(({ code }) => code.trim() !== '')
  const pieces = texts.flatMap((text, index) =>
    text.code.endsWith('\n') || index === texts.length - 1 ? [text] : [text, '\n'],
  )
  return { whole: join(bundle.name, pieces), parts: [] }
}
