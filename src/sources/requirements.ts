import { dirname, isAbsolute } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import { AssetError, type Location, type Problem } from '../errors.ts'
import { mediaType } from '../media-types.ts'
import type { SourceFile } from '../plugin.ts'
import { type Directive, parseDirectives, withoutDirectives } from './directives.ts'
import { foldersNamed, type Sources } from './globs.ts'
import { parseInserts } from './inserts.ts'
import { extensionOf, isRelative, isSassPartial } from './names.ts'
import { Tracer } from './trace.ts'

/** A file, and what its directives ask for. */
export interface Requirements {
  file: SourceFile
  /** Its text without the directives. */
  text: string
  /** In order. It holds the file itself at the place of a `require_self`. */
  required: { file: SourceFile; fromFolder: boolean; locate: () => Location }[]
  stubbed: SourceFile[]
  /** Files whose text takes the place of a range of `text`. */
  inserted: { file: SourceFile; start: number; end: number }[]
  /** Published along with the bundle. */
  linked: SourceFile[]
  /** Files whose change compiles this one again. */
  dependsOn: string[]
  dependsOnAssets: SourceFile[]
  warnings: Problem[]
}

interface Reading extends Sources {
  needs: Requirements
  locate: () => Location
}

type Handler = (reading: Reading, args: string[]) => void

const HANDLERS: Record<string, Handler> = {
  require: (reading, [name]) => addRequired(reading, [named(reading, name, true)]),
  require_self: (reading) => addRequired(reading, [reading.needs.file]),
  require_directory: (reading, [name]) => addRequired(reading, inFolder(reading, name, kindOf(reading), 1), true),
  require_tree: (reading, [name]) => addRequired(reading, inFolder(reading, name, kindOf(reading)), true),
  stub: (reading, [name]) => reading.needs.stubbed.push(named(reading, name, true)),
  link: (reading, [name]) => reading.needs.linked.push(named(reading, name)),
  link_directory: (reading, [name, type]) => link(reading, inFolder(reading, name, type, 1)),
  link_tree: (reading, [name, type]) => link(reading, inFolder(reading, name, type)),
  depend_on: (reading, [name]) => reading.needs.dependsOn.push(named(reading, name).path),
  depend_on_asset: (reading, [name]) => reading.needs.dependsOnAssets.push(named(reading, name)),
  depend_on_directory: (reading, [name, type]) => {
    for (const { path } of inFolder(reading, name, type, 1)) reading.needs.dependsOn.push(path)
  },
  include: (reading, [name]) => addRequired(reading, [named(reading, name, true)]),
  reference: (reading, [name = '']) => {
    // Declarations have no code, and in a package's JavaScript the comment is a leftover for editors.
    const { project, needs } = reading
    const isHint = project.isPackaged(needs.file.path) && !/\.tsx?$/.test(needs.file.path)
    if (isHint || /\.d\.[cm]?ts$|-vsdoc\.js$/.test(name)) return
    addRequired(reading, [besideOrNamed(reading, name.replaceAll('\\', '/'), true)])
  },
}

export function withoutRequirements(sources: Sources, file: SourceFile): Requirements {
  const text = sources.project.text(file.path)
  return {
    file,
    text,
    required: [],
    stubbed: [],
    inserted: [],
    linked: [],
    dependsOn: [],
    dependsOnAssets: [],
    warnings: [],
  }
}

export function readRequirements(sources: Sources, file: SourceFile): Requirements {
  const needs = withoutRequirements(sources, file)
  const { text } = needs
  const known = Object.keys(HANDLERS)
  const obeyed: Directive[] = []
  const id = sources.project.id(file.path)
  const written = new Tracer(sources.project, { code: text, file: id })
  for (const directive of parseDirectives(text)) {
    const { name, args, start, end, late } = directive
    const locate = (): Location => written.atOffset(start, end - start)
    const warn = (message: string, hint: string): void => {
      if (!sources.project.isPackaged(file.path)) needs.warnings.push({ message, location: locate(), hint })
    }
    if (!known.includes(name)) {
      const hint = late ? '' : didYouMean(name, known)
      if (hint) warn(`"${name}" is no directive, so it is ignored`, hint)
    } else if (late) {
      warn(`"${name}" stands below the first line of code, so it is ignored`, 'Move it into the comments at the top.')
    } else {
      HANDLERS[name]?.({ ...sources, needs, locate }, args)
      obeyed.push(directive)
    }
  }
  needs.text = withoutDirectives(text, obeyed)
  const blanked = new Tracer(sources.project, { code: needs.text, file: id })
  needs.inserted = parseInserts(needs.text).map(({ name, start, end }) => {
    const locate = (): Location => blanked.atOffset(start, end - start)
    return { file: besideOrNamed({ ...sources, needs, locate }, name), start, end }
  })
  return needs
}

function addRequired({ needs, locate }: Reading, files: SourceFile[], fromFolder = false): void {
  for (const file of files) needs.required.push({ file, fromFolder, locate })
}

/** A file that a directive names. One that goes into the bundle must be of the requiring file's kind. */
function named({ loadPath, needs, locate }: Reading, name: string | undefined, joins = false): SourceFile {
  if (!name) throw new AssetError('this directive needs the name of a file', { location: locate() })
  if (isAbsolute(name)) {
    const hint = 'Name the file from the load path, or start with "./".'
    throw new AssetError(`"${name}" is an absolute path, which holds on one machine only`, { location: locate(), hint })
  }
  const from = needs.file.path
  const search = { from, extension: extensionOf(needs.file.name) }
  if (joins) return loadPath.need(name, search, locate)
  const anyKind = loadPath.find(name, { from }) ?? loadPath.find(name, search)
  const asCode = (): SourceFile | undefined =>
    loadPath.find(name, { from, extension: '.js' }) ?? loadPath.find(name, { from, extension: '.css' })
  return anyKind ?? asCode() ?? loadPath.need(name, { from }, locate)
}

/** For the spellings whose names are paths from the file that holds them. */
function besideOrNamed(reading: Reading, name: string, joins = false): SourceFile {
  const { loadPath, needs } = reading
  const from = needs.file.path
  const beside = loadPath.find(`./${name}`, { from, extension: extensionOf(needs.file.name) })
  return beside ?? (joins ? undefined : loadPath.find(`./${name}`, { from })) ?? named(reading, name, joins)
}

function inFolder(reading: Reading, name = '.', type?: string, depth = Infinity): SourceFile[] {
  const { project, loadPath, needs, locate } = reading
  const beside = loadPath.folderAt(dirname(needs.file.path), name)
  const folder = beside ?? (isRelative(name) ? undefined : foldersNamed(reading, name)[0])
  if (!folder) {
    const here = [...project.disk.list(dirname(needs.file.path))].filter(([, entry]) => entry.isFolder)
    const offer = didYouMean(
      name.replace(/^(?!\.)/, './'),
      here.map(([other]) => `./${other}`),
    )
    throw new AssetError(`cannot find the folder "${name}"`, {
      location: locate(),
      hint: `Looked beside ${project.id(needs.file.path)}. ${offer}`.trim(),
    })
  }
  const byName = new Map<string, string[]>()
  for (const { path, subpath } of project.walk(folder, depth)) {
    const { name: logical } = project.languages.parse(subpath)
    if (path !== needs.file.path && isOfType(logical, type)) byName.set(logical, [...(byName.get(logical) ?? []), path])
  }
  return [...byName.values()].flatMap((paths) => loadPath.choose(paths) ?? []).map((path) => project.file(path))
}

function kindOf({ needs }: Reading): string {
  return extensionOf(needs.file.name)
}

/** `type` is an extension, with or without its dot, or a content type such as `image/png` or `image/*`. */
function isOfType(name: string, type?: string): boolean {
  if (!type) return true
  if (!type.includes('/')) return extensionOf(name) === type.toLowerCase().replace(/^\.?/, '.')
  const actual = mediaType(name)
  return [actual, actual.replace(/\/.*/, '/*'), '*/*'].includes(
    type.replace('application/javascript', 'text/javascript'),
  )
}

function link({ needs }: Reading, files: SourceFile[]): void {
  for (const file of files) if (!isSassPartial(file)) needs.linked.push(file)
}
