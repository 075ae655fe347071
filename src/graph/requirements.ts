import { didYouMean } from '../../helpers/nearest.ts'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError, type Location, type Problem } from '../base/errors.ts'
import { extensionOf } from '../base/file-names.ts'
import type { Sources } from '../files/globs.ts'
import { isSassPartial } from '../files/languages.ts'
import type { CustomDirectives } from '../plugin-host/asset-hooks.ts'
import { Tracer } from '../source-maps/trace.ts'
import { besideOrNamed, type DirectiveTarget, inFolder, named } from './directive-targets.ts'
import { type Directive, parseDirectives, withoutDirectives } from './directives.ts'
import { parseInserts } from './insert-comments.ts'

/** A file, and what its directives ask for. */
export interface Requirements {
  file: SourceFile
  /** The file's text without the directives. */
  text: string
  /** In order. Includes the file itself at the position of a `require_self`. */
  required: { file: SourceFile; fromFolder: boolean; locate: () => Location }[]
  stubbed: SourceFile[]
  /** Files whose text replaces a range of `text`. */
  inserted: { file: SourceFile; start: number; end: number }[]
  /** Published along with the bundle. */
  linked: SourceFile[]
  /** This file is recompiled when any of these changes. */
  dependsOn: string[]
  dependsOnAssets: SourceFile[]
  warnings: Problem[]
}

interface Reading extends DirectiveTarget {
  needs: Requirements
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
    // Declaration files have no code. In a package's JavaScript, the comment is only a hint for editors.
    const { project, needs } = reading
    const isHint = project.isPackaged(needs.file.path) && !/\.tsx?$/.test(needs.file.path)
    if (isHint || /\.d\.[cm]?ts$|-vsdoc\.js$/.test(name)) return
    addRequired(reading, [besideOrNamed(reading, name, true)])
  },
}

export function withoutRequirements(sources: Sources, file: SourceFile): Requirements {
  const lists = { required: [], stubbed: [], inserted: [], linked: [], dependsOn: [], dependsOnAssets: [] }
  return { file, text: sources.project.text(file.path), ...lists, warnings: [] }
}

export async function readRequirements(
  sources: Sources,
  file: SourceFile,
  custom: CustomDirectives = {},
): Promise<Requirements> {
  const { project, loadPath } = sources
  const needs = withoutRequirements(sources, file)
  const { text } = needs
  const known = Object.keys({ ...HANDLERS, ...custom })
  const obeyed: Directive[] = []
  const id = project.id(file.path)
  const written = new Tracer(project, { code: text, file: id })
  for (const directive of parseDirectives(text, extensionOf(file.name) === '.css')) {
    const { name, args, start, end, late } = directive
    const locate = (): Location => written.atOffset(start, end - start)
    const warn = (message: string, hint: string): void => {
      if (!project.isPackaged(file.path)) needs.warnings.push({ message, location: locate(), hint })
    }
    if (!known.includes(name)) {
      const hint = late ? '' : didYouMean(name, known)
      if (hint) warn(`"${name}" is no directive, so it is ignored`, hint)
    } else if (late) {
      warn(`"${name}" stands below the first line of code, so it is ignored`, 'Move it into the comments at the top.')
    } else {
      for (const [builtIn = '', ...given] of (await custom[name]?.(args)) ?? [[name, ...args]]) {
        const handler = Object.hasOwn(HANDLERS, builtIn) ? HANDLERS[builtIn] : undefined
        if (!handler)
          throw new AssetError(`"${name}" stands for "${builtIn}", which is no directive`, { location: locate() })
        checkArguments(builtIn, given, locate)
        handler({ project, loadPath, file, needs, locate }, given)
      }
      obeyed.push(directive)
    }
  }
  needs.text = withoutDirectives(text, obeyed)
  const blanked = new Tracer(project, { code: needs.text, file: id })
  needs.inserted = (await parseInserts(needs.text, file.path)).map(({ name, start, end }) => {
    const locate = (): Location => blanked.atOffset(start, end - start)
    return { file: besideOrNamed({ project, loadPath, file, locate }, name), start, end }
  })
  return needs
}

function checkArguments(name: string, args: string[], locate: () => Location): void {
  const most = name === 'require_self' ? 0 : /^(link|depend_on)_(tree|directory)$/.test(name) ? 2 : 1
  if (args.length <= most) return
  throw new AssetError(`"${args[most]}" is one argument too many for "${name}"`, {
    location: locate(),
    hint: 'Write one directive for each file, and put a name with spaces in quotes.',
  })
}

function addRequired({ needs, locate }: Reading, files: SourceFile[], fromFolder = false): void {
  for (const file of files) needs.required.push({ file, fromFolder, locate })
}

function kindOf({ needs }: Reading): string {
  return extensionOf(needs.file.name)
}

function link({ needs }: Reading, files: SourceFile[]): void {
  for (const file of files) if (!isSassPartial(file)) needs.linked.push(file)
}
