import type { OriginSource } from '../api/build.ts'
import { sha256 } from '../base/digest.ts'
import { cleanName, extensionOf } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import type { PlannedBundle } from '../build/plan.ts'
import type { Output } from '../cache/compilation.ts'
import type { TrackedJob } from '../cache/step.ts'
import { type Membership, Roster } from '../graph/members.ts'
import { registerModules } from './commonjs.ts'
import { finishBundle, minifiesLate } from './finish.ts'
import type { Bundled, Member } from './job.ts'
import { draftCode, lazyFiles, nameDraft } from './naming.ts'
import { flattened, placeOf } from './output-pattern.ts'
import { bundleScripts } from './script/bundle.ts'
import { bundleStylesheets } from './stylesheet/bundle.ts'
import { bundleText } from './text.ts'

/** Builds a bundle whose files are joined: classic scripts, stylesheets or other text. */
export async function buildBundle(job: TrackedJob, planned: PlannedBundle): Promise<Output> {
  const { run, project } = job
  const development = run.mode === 'development'
  const bundle = development ? { ...planned, minify: false as const } : planned
  const { members, sources, linked } = await gather(job, bundle)
  const keepsName = bundle.fingerprint === false || bundle.file !== undefined
  const place = placeOf(run.mode, keepsName ? bundle : { name: flattened(bundle.name) })
  const unminified = minifiesLate(run, bundle)
  const { whole, parts } = await joinMembers(job, members, unminified ? { ...bundle, minify: false } : bundle, place)
  const finished = await finishBundle(job, bundle, { name: bundle.name, code: whole, unminified })
  const { entry, files } = nameDraft(run, draftCode(job, place, finished))

  // Parts would not do what the bundle does once a plugin has changed it, and others load a fixed name as it is.
  if (development && !keepsName && finished === whole && parts.length > 1) {
    const sourceOf = new Map(sources.map((source) => [source.file, source]))
    entry.parts = parts.map(({ file, code }) => {
      let name = partName(bundle.name, file.name)
      // Two packages, or two load paths, may each have a file of that name.
      if (files.has(name)) name = partName(bundle.name, `${sha256(project.id(file.path)).slice(0, 6)}/${file.name}`)
      for (const [part, built] of lazyFiles(project, name, code)) files.set(part, built)
      Object.assign(sourceOf.get(project.id(file.path)) ?? {}, { part: name })
      return name
    })
  }
  if (development) sources.push(...includedIn(job, parts, sources))
  entry.references = await job.references()
  return {
    name: bundle.name,
    entry,
    files,
    origin: { kind: 'bundle', sources, cached: !job.notes.compiled },
    uses: [...job.notes.uses, ...linked.map(run.keyOf)],
    warnings: job.notes.warnings,
  }
}

async function gather(job: TrackedJob, bundle: PlannedBundle): Promise<Membership> {
  const own = await new Roster(job, bundle).gather()
  if (bundle.format !== 'commonjs') return own
  const files = toList(bundle.dependencies).map((pattern) => ({
    pattern: cleanName(pattern),
    locate: () => job.project.config.locate(['bundles', bundle.name, pattern]),
  }))
  const plain = await new Roster(job, { ...bundle, files }).gather()
  const isPlain = new Set(plain.members.map(({ code }) => code.file))
  const modules = own.members.filter(({ code }) => !isPlain.has(code.file))
  return {
    members: [...plain.members, ...(await registerModules(job, modules, bundle))],
    sources: [...plain.sources, ...own.sources.filter(({ file }) => !isPlain.has(file))],
    linked: [...plain.linked, ...own.linked],
  }
}

/** The files that a stylesheet's parts were made from, besides the members: partials and imports. */
function includedIn({ project }: TrackedJob, parts: Bundled['parts'], known: OriginSource[]): OriginSource[] {
  const seen = new Set(known.map(({ file }) => file))
  return parts
    .filter(({ file }) => file.name.endsWith('.css'))
    .flatMap(({ file, code }) =>
      (code.map?.sources ?? [])
        .filter((id) => seen.size < seen.add(id).size && project.disk.isFile(project.pathOf(id)))
        .map((id) => ({
          file: id,
          size: project.disk.size(project.pathOf(id)),
          via: project.id(file.path),
          included: true,
        })),
    )
}

function partName(bundle: string, source: string): string {
  return flattened(`_${bundle.slice(0, -extensionOf(bundle).length)}/${source}`)
}

async function joinMembers(job: TrackedJob, members: Member[], bundle: PlannedBundle, place: string): Promise<Bundled> {
  const extension = extensionOf(bundle.name)
  if (extension === '.css') return bundleStylesheets(job, members, bundle, place.replace(/\/?[^/]*$/, ''))
  return extension === '.js' ? bundleScripts(job, members, bundle) : bundleText(job, members, bundle)
}
