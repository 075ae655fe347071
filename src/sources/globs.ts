import { dirname } from 'node:path'
import picomatch from 'picomatch'
import { bytewise } from '../digest.ts'
import type { SourceFile } from '../plugin.ts'
import type { LoadPath } from './load-path.ts'
import { extensionOf, isRelative } from './names.ts'
import { type Project, splitPackage } from './project.ts'

/** What the functions in this folder work on. */
export interface Sources {
  project: Project
  loadPath: LoadPath
}

export function isGlob(pattern: string): boolean {
  return picomatch.scan(pattern).isGlob
}

/**
 * The files that match, by their own or their logical name, in bytewise order. The first load path wins a name.
 * Without an extension to filter by, files count as they are and not by what they compile to.
 */
export function glob(sources: Sources, pattern: string, extension?: string): SourceFile[] {
  const { base, glob: rest, prefix } = picomatch.scan(pattern)
  return globIn(sources, prefix + base, rest, extension)
}

/** Like `glob`, below a folder whose name is taken as it stands. */
export function globIn(sources: Sources, base: string, rest: string, extension?: string): SourceFile[] {
  const isMatch = picomatch(rest)
  const depth = rest.includes('**') ? Infinity : rest.split('/').length
  const winners = new Map<string, { subpath: string; paths: string[] }>()
  for (const folder of foldersNamed(sources, base)) {
    for (const { path, subpath } of sources.project.walk(folder, depth)) {
      const name = extension ? sources.project.languages.parse(subpath).name : subpath
      if (extension && extensionOf(name) !== extension) continue
      if (!isMatch(subpath) && !isMatch(name) && !(extension && isMatch(name.slice(0, -extension.length)))) continue
      const winner = winners.get(name)
      if (!winner) winners.set(name, { subpath, paths: [path] })
      else if (dirname(winner.paths[0] ?? '') === dirname(path)) winner.paths.push(path)
    }
  }
  return [...winners.values()]
    .sort((a, b) => bytewise(a.subpath, b.subpath))
    .flatMap(({ paths }) => sources.loadPath.choose(paths) ?? [])
    .map((path) => sources.project.file(path))
}

/** The folders of that name on the load path; failing that, in a package or beside the config. */
export function foldersNamed({ project, loadPath }: Sources, name: string): string[] {
  const { root, paths } = project.config
  const within = (bases: (string | undefined)[], subpath: string): string[] =>
    bases.flatMap((base) => (base && loadPath.folderAt(base, subpath)) ?? [])
  if (isRelative(name)) return within([root], name)
  const own = within(paths, name)
  if (own.length > 0) return own
  const { packageName, subpath } = splitPackage(name)
  return [...within([project.findPackage(packageName)], subpath), ...within([root], name)].slice(0, 1)
}

/** Tests files against a name, folder or glob, in any of the ways in which a file can be named. */
export function matcher(project: Project, pattern: string): (file: SourceFile) => boolean {
  const plain = pattern.replace(/^\.\/|\/$/g, '')
  const isMatch = picomatch([plain, `${plain}/**`])
  return ({ path, name }) =>
    isMatch(name) ||
    isMatch(name.slice(0, name.length - extensionOf(name).length)) ||
    isMatch(project.spelling(path)) ||
    isMatch(project.id(path))
}

/** Passes the files that match some pattern, or all when there is none, less those that match a `!` pattern. */
export function filter(project: Project, patterns: string[]): (file: SourceFile) => boolean {
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!')).map((pattern) => matcher(project, pattern))
  const unwanted = patterns
    .filter((pattern) => pattern.startsWith('!'))
    .map((pattern) => matcher(project, pattern.slice(1)))
  return (file) =>
    (wanted.length === 0 || wanted.some((matches) => matches(file))) && !unwanted.some((matches) => matches(file))
}

/** What `:page` stands for in each file that `pages/:page/**` matches. */
export function captures(sources: Sources, pattern: string, extension: string): Record<string, string>[] {
  const marked = picomatch.makeRe(pattern.replace(CAPTURE, 'CAPTURE_$1_END')).source
  const expression = new RegExp(
    marked.replace(/CAPTURE_(\w+?)_END/g, (mark, name: string, offset: number) =>
      marked.indexOf(mark) < offset ? `\\k<${name}>` : `(?<${name}>[^/]+)`,
    ),
  )
  const wildcard = pattern.replace(CAPTURE, '*')
  return [wildcard, `${wildcard}/**`]
    .flatMap((variant) => glob(sources, variant, extension))
    .flatMap(({ name, path }) => {
      const segments = name.slice(0, -extension.length).split('/')
      const folder = segments.slice(0, pattern.split('/').length).join('/')
      const spellings = [segments.join('/'), name, sources.project.spelling(path), sources.project.id(path), folder]
      return spellings
        .map((spelling) => expression.exec(spelling)?.groups)
        .filter((groups) => groups !== undefined)
        .slice(0, 1)
    })
}

export const CAPTURE = /:([a-z]\w*)/gi
