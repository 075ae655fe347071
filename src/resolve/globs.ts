import { dirname, posix } from 'node:path'
import picomatch from 'picomatch'
import type { SourceFile } from '../api/plugin.ts'
import { bytewise } from '../base/digest.ts'
import { extensionOf, isPartial, withPlainCss } from '../base/file-names.ts'
import { isSassPartial } from '../files/languages.ts'
import { belowFolders } from '../files/patterns.ts'
import type { Sources } from './resolver.ts'
import { BY_PATH } from './search.ts'

export function isGlob(pattern: string): boolean {
  return picomatch.scan(pattern).isGlob
}

/**
 * Returns the files whose real or logical name matches, in bytewise order. For duplicate names, the first load path
 * wins. Without `extension`, only real names are matched, not the names that files compile to.
 */
export function glob(sources: Sources, pattern: string, extension?: string): SourceFile[] {
  const { base, glob: rest, prefix } = picomatch.scan(pattern)
  const folders = prefix + base === '' ? [] : [prefix + base]
  const segments = rest.split('/')
  // The name of an existing folder is taken literally, even if it looks like a glob, such as `[id]`.
  const isFolder = (segment = ''): boolean =>
    /^[^*{]+$/.test(segment) && foldersNamed(sources, [...folders, segment].join('/')).length > 0
  while (segments.length > 1 && isFolder(segments[0])) folders.push(...segments.splice(0, 1))
  return globIn(sources, folders.join('/'), segments.join('/'), extension)
}

/** Like `glob`, but searches below `base`, which is taken literally. */
export function globIn(sources: Sources, base: string, rest: string, extension?: string): SourceFile[] {
  const isMatch = picomatch(belowFolders(rest))
  const depth = rest.includes('**') ? Infinity : rest.split('/').length
  const winners = new Map<string, { subpath: string; paths: string[] }>()
  for (const folder of foldersNamed(sources, base)) {
    for (const { path, subpath } of sources.project.walk(folder, depth)) {
      const logical = extension ? sources.project.languages.parse(subpath).name : subpath
      const name = extension && /pcss|postcss/.test(posix.extname(rest)) ? withPlainCss(logical) : logical
      if (extension && extensionOf(name) !== extension) continue
      if (!isMatch(subpath) && !isMatch(name) && !(extension && isMatch(name.slice(0, -extension.length)))) continue
      const winner = winners.get(name)
      if (!winner) winners.set(name, { subpath, paths: [path] })
      else if (dirname(winner.paths[0] ?? '') === dirname(path)) winner.paths.push(path)
    }
  }
  return [...winners.values()]
    .sort((a, b) => bytewise(a.subpath, b.subpath))
    .flatMap(({ paths }) => sources.resolver.names.choose(paths) ?? [])
    .map((path) => sources.project.file(sources.resolver.overrides.apply(path)))
}

/** The folders of a name in the config or in a directive. One below the project's root comes before any mapping. */
export function foldersNamed(sources: Sources, name: string, from?: string): string[] {
  const byPath = foldersAtPath(sources, name)
  return byPath.length > 0 ? byPath : sources.resolver.findFolders(name, { from })
}

/** The folders that have this name on the load path, or else in a package, or else below the project's root. */
export function foldersAtPath({ resolver }: Sources, name: string): string[] {
  const folders = resolver.findFolders(name, { places: BY_PATH })
  return folders.length > 0 ? folders : resolver.findFolders(`./${name}`)
}

/**
 * For a pattern such as `pages/:page/**`, returns the value of `:page` in each matching file. The name of a Sass partial is
 * no value, since it would make a bundle of the partial.
 */
export function captures(sources: Sources, pattern: string, extension: string): Record<string, string>[] {
  const full = belowFolders(pattern.replace(/\/$/, '/**'))
  const marked = picomatch.makeRe(full.replace(CAPTURE, 'CAPTURE_$1_END')).source
  const expression = new RegExp(
    marked.replace(/CAPTURE_(\w+?)_END/g, (mark, name: string, offset: number) =>
      marked.indexOf(mark) < offset ? `\\k<${name}>` : `(?<${name}>[^/]+)`,
    ),
  )
  const wildcard = full.replace(CAPTURE, '*')
  const depth = wildcard.replace(/^\.\//, '').split('/').length
  return [wildcard, `${wildcard}/**`]
    .flatMap((variant) => glob(sources, variant, extension))
    .flatMap((file) => {
      const { name, path } = file
      const id = sources.project.id(path)
      const bare = (spelling: string): string => spelling.slice(0, -extension.length)
      const whole = [name, sources.project.languages.parse(id).name]
      const folders = whole.map((spelling) => spelling.split('/', depth).join('/'))
      const spellings = [...whole.map(bare), ...whole, sources.project.spelling(path), id, ...folders]
      return spellings
        .map((spelling) => expression.exec(spelling)?.groups)
        .filter((groups) => groups !== undefined)
        .slice(0, 1)
        .filter((groups) => !(isSassPartial(file) && Object.values(groups).some(isPartial)))
    })
}

export const CAPTURE = /:([a-z]\w*)/gi
