import { basename, dirname, posix } from 'node:path'
import { mayBeView, UNCOMPILED } from '../../helpers/private-names.ts'
import type { SourceFile } from '../api/plugin.ts'
import type { AssetError, Problem } from '../base/errors.ts'
import { isInside, withPlainCss } from '../base/file-names.ts'
import { isMedia } from '../base/media-types.ts'
import type { Config } from '../config/resolve.ts'
import { matcher } from '../files/patterns.ts'
import { whyPrivate, whySecret } from '../files/private-files.ts'
import type { Project } from '../files/project.ts'
import type { Sources } from '../resolve/resolver.ts'
import { selectFiles } from '../resolve/select.ts'

interface SkippedFile {
  file: SourceFile
  kind: string
}

export interface StaticPlan {
  /** By path. */
  statics: Map<string, SourceFile>
  /** The paths of the static files that get no fingerprint. */
  fixed: Set<string>
  /** Why each skipped file is not published, by its name. */
  skipped: Map<string, string>
  /** The skipped files that the user should hear of, unless the build turns out to use them. */
  unexpected: SkippedFile[]
  warnings: Problem[]
  errors: AssetError[]
}

/** Whether a folder on the load path contains the whole project, with the server's code and config. */
export function containsProject({ root }: Config, folder: string): boolean {
  return isInside(root, folder)
}

const VIEW = 'a view, in a folder that has components'

/** Picks the files that are published as they are. */
export function planStatics(sources: Sources, components: SourceFile[]): StaticPlan {
  const { project } = sources
  const { config } = project
  const entries = config.static.map((entry) => ({ ...entry, locate: () => config.locate(['static', entry.pattern]) }))
  const { files, namedBy, isExcluded, warnings, errors } = selectFiles(sources, entries)
  const statics = new Map<string, SourceFile>()
  const skipped = new Map<string, SkippedFile>()
  const consider = (file: SourceFile, kind: string | undefined): void => {
    if (kind) skipped.set(file.path, { file, kind })
    else statics.set(file.path, file)
  }

  // A glob such as `*.pem` publishes a secret on purpose. One such as `downloads/**` does not.
  const specific = entries.filter(
    ({ pattern }) =>
      /^[^!]/.test(pattern) && /\w/.test(posix.basename(pattern)) && /[*?{[]/.test(posix.basename(pattern)),
  )
  const isNamed = (file: SourceFile): boolean =>
    namedBy.has(file.path) || specific.some(({ pattern }) => matcher(project, pattern)(file))
  for (const file of files) {
    const kind = whySecret(project, file)
    consider(file, kind && !isNamed(file) ? kind : undefined)
  }
  const defaults = config.keepsDefaults.static ? defaultStatics(project) : { files: [], inRoot: [] }
  const withViews = foldersWithViews(config, components)
  const isView = ({ name, path }: SourceFile): boolean =>
    mayBeView(name) && withViews.some((folder) => isInside(path, folder))
  for (const file of defaults.files) {
    if (!statics.has(file.path) && !isExcluded(file)) consider(file, isView(file) ? VIEW : whyPrivate(project, file))
  }

  const unmarked = selectFiles(
    sources,
    entries.filter(({ fingerprint }) => !fingerprint),
  ).files
  const reasons = [...skipped.values()]
  // With plugins for the bundler, components are sources like any other.
  const isUnexpected = ({ kind }: { kind: string }): boolean =>
    kind !== VIEW && (kind !== UNCOMPILED || config.rolldownPlugins.length === 0)
  return {
    statics,
    fixed: new Set(unmarked.map(({ path }) => path)),
    skipped: new Map([
      ...defaults.inRoot.map(
        (name) => [name, "it lies in the project's root and is no image, font or media file"] as const,
      ),
      ...reasons.map(({ file, kind }) => [project.spelling(file.path), `it looks like ${kind}`] as const),
    ]),
    unexpected: reasons.filter(isUnexpected),
    warnings: [...warnings, ...rootWarning(config)],
    errors,
  }
}

/** Components may lie beside the views. A folder named `assets` is no folder of views, except where its components are. */
function foldersWithViews({ paths }: Config, components: SourceFile[]): string[] {
  const folders = components.flatMap(({ path }) =>
    paths
      .filter((folder) => isInside(path, folder))
      .map((folder) => (basename(folder) === 'assets' ? dirname(path) : folder)),
  )
  return [...new Set(folders)]
}

/** `inRoot` has the names of the files that are left out only because their folder contains the whole project. */
function defaultStatics(project: Project): { files: SourceFile[]; inRoot: string[] } {
  const byName = new Map<string, SourceFile>()
  const inRoot: string[] = []
  for (const folder of project.config.paths.filter((path) => !project.isPackaged(`${path}/x`))) {
    const mediaOnly = containsProject(project.config, folder)
    for (const { path, subpath } of project.walk(folder)) {
      // A vendor's source map belongs to its script, and would give the sources away.
      const isSource =
        /\.([cm]?js|css)(\.map)?$/i.test(withPlainCss(subpath)) || project.languages.parse(subpath).chain.length > 0
      if (mediaOnly && !isMedia(subpath)) inRoot.push(project.languages.parse(subpath).name)
      else if (!isSource && !byName.has(subpath)) byName.set(subpath, project.file(path))
    }
  }
  return { files: [...byName.values()], inRoot }
}

function rootWarning(config: Config): Problem[] {
  const { paths, keepsDefaults, locate } = config
  const matters = keepsDefaults.static || (keepsDefaults.bundles && containsProject(config, paths[0] ?? ''))
  if (!matters || !paths.some((folder) => containsProject(config, folder))) return []
  return [
    {
      kind: 'config',
      message:
        '"paths" holds the whole project, so of that folder only images, fonts and media are published by default',
      location: locate(['paths']),
      hint: 'Put the assets in a folder of their own, or name what to publish under "bundles" and "static".',
    },
  ]
}

const MOST_LISTED = 30

export function skippedWarning(project: Project, skipped: SkippedFile[]): Problem[] {
  const [first] = skipped
  if (!first) return []
  // Secrets come first, so that a folder of templates cannot push them off the list.
  const sorted = skipped.toSorted((a, b) => Number(!whySecret(project, a.file)) - Number(!whySecret(project, b.file)))
  const lines = sorted.slice(0, MOST_LISTED).map(({ file, kind }) => `  ${project.id(file.path)} (${kind})`)
  if (skipped.length > MOST_LISTED) lines.push(`  and ${skipped.length - MOST_LISTED} more`)
  const name = project.spelling(first.file.path)
  const example = (entry: string): string => staticSetting(project.config, JSON.stringify(entry))
  return [
    {
      kind: 'unpublished file',
      message: ['these files are not meant for browsers, so they are not published:', ...lines].join('\n'),
      hint: `To publish one, name it: ${example(name)}. To leave it out without this warning: ${example(`!${name}`)}.`,
    },
  ]
}

/** How to add an entry to `static` in this config, in words that can be copied. */
export function staticSetting(config: Config, entry: string): string {
  return config.static.length === 0 && config.keepsDefaults.static
    ? `static: ["...", ${entry}]`
    : `${entry} under "static"`
}
