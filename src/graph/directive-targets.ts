import { dirname, isAbsolute } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError, type Location } from '../base/errors.ts'
import { extensionOf, isRelative } from '../base/file-names.ts'
import { mediaType } from '../base/media-types.ts'
import { foldersNamed } from '../resolve/globs.ts'
import { need } from '../resolve/misses.ts'
import type { Sources } from '../resolve/resolver.ts'

/** The context for resolving a name in a directive: the file that contains it, and its location for errors. */
export interface DirectiveTarget extends Sources {
  file: SourceFile
  locate: () => Location
}

/** Resolves a directive's file name. With `joins`, the file goes into the bundle, so it must be of the same type. */
export function named(target: DirectiveTarget, name: string | undefined, joins = false): SourceFile {
  const { resolver, file, locate } = target
  if (!name) throw new AssetError('this directive needs the name of a file', { location: locate() })
  refuseAbsolute(name, locate)
  const from = file.path
  const search = { from, extension: extensionOf(file.name) }
  if (joins) return need(target, name, search, locate)
  const anyKind = resolver.find(name, { from }) ?? resolver.find(name, search)
  const asCode = (): SourceFile | undefined =>
    resolver.find(name, { from, extension: '.js' }) ?? resolver.find(name, { from, extension: '.css' })
  return anyKind ?? asCode() ?? need(target, name, { from }, locate)
}

/** For `!import` and `<reference path>`, whose names are first tried relative to the file that contains them. */
export function besideOrNamed(target: DirectiveTarget, name: string, joins = false): SourceFile {
  const { resolver, file } = target
  const from = file.path
  const beside = resolver.find(`./${name}`, { from, extension: extensionOf(file.name) })
  return beside ?? (joins ? undefined : resolver.find(`./${name}`, { from })) ?? named(target, name, joins)
}

/** Lists the files in a directive's folder in bytewise order, except the file that contains the directive. */
export function inFolder(target: DirectiveTarget, name?: string, type?: string, depth?: number): SourceFile[] {
  const { project, resolver, file } = target
  const byName = new Map<string, string[]>()
  for (const { path, subpath } of filesInFolder(target, name, depth)) {
    const { name: logical } = project.languages.parse(subpath)
    if (path !== file.path && isOfType(logical, type)) byName.set(logical, [...(byName.get(logical) ?? []), path])
  }
  return [...byName.values()]
    .flatMap((paths) => resolver.names.choose(paths) ?? [])
    .map((path) => project.file(resolver.overrides.apply(path)))
    .filter(({ path }) => path !== file.path)
}

/** Every file in a directive's folder, whatever its type. */
export function filesInFolder(
  target: DirectiveTarget,
  name = '.',
  depth = Infinity,
): { path: string; subpath: string }[] {
  const { project, resolver, file, locate } = target
  refuseAbsolute(name, locate)
  const [beside] = resolver.findFolders(name, { from: file.path, places: ['beside'] })
  const folder = beside ?? (isRelative(name) ? undefined : foldersNamed(target, name, file.path)[0])
  if (!folder) {
    const here = [...project.disk.list(dirname(file.path))].filter(([, entry]) => entry.isFolder)
    const offer = didYouMean(
      name.replace(/^(?!\.)/, './'),
      here.map(([other]) => `./${other}`),
    )
    throw new AssetError(`cannot find the folder "${name}"`, {
      location: locate(),
      hint: `Looked beside ${project.id(file.path)}. ${offer}`.trim(),
    })
  }
  return project.walk(folder, depth)
}

/** `type` is an extension, with or without its dot, or a content type such as `image/png` or `image/*`. */
function isOfType(name: string, type?: string): boolean {
  if (!type) return true
  const actual = mediaType(name)
  if (!type.includes('/')) {
    const extension = type.toLowerCase().replace(/^\.?/, '.')
    // Media formats can have two extensions, such as .jpg and .jpeg. For text files, the extension must match.
    return extensionOf(name) === extension || (/^(image|audio|video)\//.test(actual) && actual === mediaType(extension))
  }
  return [actual, actual.replace(/\/.*/, '/*'), '*/*'].includes(
    type.replace('application/javascript', 'text/javascript'),
  )
}

function refuseAbsolute(name: string, locate: () => Location): void {
  if (!isAbsolute(name)) return
  const hint = 'Name it from the load path, or start with "./".'
  throw new AssetError(`"${name}" is an absolute path, which holds on one machine only`, { location: locate(), hint })
}
