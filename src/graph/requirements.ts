import { didYouMean } from '../../helpers/nearest.ts'
import { sourceKind } from '../../helpers/private-names.ts'
import type { SourceFile } from '../api/plugin.ts'
import { AssetError, collecting, type Location, throwAll } from '../base/errors.ts'
import { extensionOf } from '../base/file-names.ts'
import type { Step } from '../core/step.ts'
import { isSassPartial } from '../files/languages.ts'
import { whySecret } from '../files/private-files.ts'
import { customDirectives } from '../plugin-host/asset-hooks.ts'
import { Tracer } from '../source-maps/trace.ts'
import { besideOrNamed, type DirectiveTarget, filesInFolder, inFolder, named } from './directive-targets.ts'
import { type Directive, parseDirectives, withoutDirectives } from './directives.ts'
import { parseInserts } from './insert-comments.ts'

/** A file, and what its directives ask for. */
export interface Requirements {
  file: SourceFile
  /** The file's text without the directives. */
  text: string
  /** In order. Includes the file itself at the position of a `require_self`. `name` is what the directive called it. */
  required: { file: SourceFile; name?: string; fromFolder: boolean; locate: () => Location }[]
  stubbed: { file: SourceFile; name?: string }[]
  /** Files whose text replaces a range of `text`. */
  inserted: { file: SourceFile; start: number; end: number }[]
  /** Published along with the bundle. */
  linked: SourceFile[]
  /** This file is recompiled when any of these changes. */
  dependsOn: string[]
  dependsOnAssets: SourceFile[]
  /** The directives that lead nowhere. The others still count, so that one run finds every mistake. */
  errors: AssetError[]
}

interface Reading extends DirectiveTarget {
  needs: Requirements
  warn(message: string, hint: string): void
}

type Handler = (reading: Reading, args: string[]) => void

const HANDLERS: Record<string, Handler> = {
  require: requireNamed,
  require_self: (reading) => addRequired(reading, [reading.needs.file]),
  require_directory: (reading, [name]) => requireFolder(reading, name, 1),
  require_tree: (reading, [name]) => requireFolder(reading, name),
  stub: (reading, [name]) => reading.needs.stubbed.push({ file: named(reading, name, true), name }),
  link: (reading, [name]) => reading.needs.linked.push(named(reading, name)),
  link_directory: (reading, [name, type]) => link(reading, inFolder(reading, name, type, 1)),
  link_tree: (reading, [name, type]) => link(reading, inFolder(reading, name, type)),
  depend_on: (reading, [name]) => reading.needs.dependsOn.push(named(reading, name).path),
  depend_on_asset: (reading, [name]) => reading.needs.dependsOnAssets.push(named(reading, name)),
  depend_on_directory: (reading, [name, type]) => {
    for (const { path } of inFolder(reading, name, type, 1)) reading.needs.dependsOn.push(path)
  },
  include: requireNamed,
  reference: (reading, [name = '']) => {
    // Declaration files have no code. In a package's JavaScript, the comment is only a hint for editors.
    const { project, needs } = reading
    const isHint = project.isPackaged(needs.file.path) && !/\.tsx?$/i.test(needs.file.path)
    if (isHint || /\.d\.[cm]?ts$|-vsdoc\.js$/.test(name)) return
    addRequired(reading, [besideOrNamed(reading, name, true)])
  },
}

export function withoutRequirements({ project }: Step, file: SourceFile): Requirements {
  const lists = { required: [], stubbed: [], inserted: [], linked: [], dependsOn: [], dependsOnAssets: [] }
  return { file, text: project.text(file.path), ...lists, errors: [] }
}

export async function readRequirements(step: Step, file: SourceFile): Promise<Requirements> {
  const { project, resolver } = step
  const custom = customDirectives(step, file)
  const isPackaged = project.isPackaged(file.path)
  const needs = withoutRequirements(step, file)
  const { text } = needs
  const known = Object.keys({ ...HANDLERS, ...custom })
  const obeyed: Directive[] = []
  const id = project.id(file.path)
  const written = new Tracer(project, { code: text, file: id })
  for (const directive of parseDirectives(text, extensionOf(file.name) === '.css')) {
    const { name, args, start, end, late } = directive
    const locate = (): Location => written.atOffset(start, end - start)
    const warn = (message: string, hint: string): void =>
      step.warn({ kind: 'directive', message, location: locate(), hint })
    if (!known.includes(name)) {
      const hint = late ? '' : didYouMean(name, known)
      if (hint && !isPackaged) warn(`"${name}" is no directive, so it is ignored`, hint)
    } else if (late) {
      if (isPackaged) continue
      warn(`"${name}" stands below the first line of code, so it is ignored`, 'Move it into the comments at the top.')
    } else {
      for (const [builtIn = '', ...given] of (await custom[name]?.(args)) ?? [[name, ...args]]) {
        const handler = Object.hasOwn(HANDLERS, builtIn) ? HANDLERS[builtIn] : undefined
        if (!handler)
          throw new AssetError(`"${name}" stands for "${builtIn}", which is no directive`, { location: locate() })
        collecting(needs.errors, () => {
          checkArguments(builtIn, given, locate)
          handler({ project, resolver, file, needs, locate, warn }, given)
        })
      }
      obeyed.push(directive)
    }
  }
  needs.text = withoutDirectives(text, obeyed)
  const blanked = new Tracer(project, { code: needs.text, file: id })
  const missed: AssetError[] = []
  for (const { name, start, end } of await parseInserts(needs.text, file.path)) {
    const locate = (): Location => blanked.atOffset(start, end - start)
    const inner = collecting(missed, () => besideOrNamed({ project, resolver, file, locate }, name))
    if (inner) needs.inserted.push({ file: inner, start, end })
  }
  // Without its inserts the file may not parse, and that error would mislead.
  if (missed.length > 0) throwAll([...needs.errors, ...missed])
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

function requireNamed(reading: Reading, [name]: string[]): void {
  reading.needs.required.push({ file: named(reading, name, true), name, fromFolder: false, locate: reading.locate })
}

function requireFolder(reading: Reading, name: string | undefined, depth?: number): void {
  const { needs, project, warn } = reading
  const kind = extensionOf(needs.file.name)
  addRequired(reading, inFolder(reading, name, kind, depth), true)

  const left = filesInFolder(reading, name, depth).filter(({ subpath }) => {
    const logical = project.languages.parse(subpath).name
    return (
      sourceKind(logical)?.match(/template|source/) && /\.(styl|pcss|postcss|sss)$/i.test(logical) === (kind === '.css')
    )
  })
  const extensions = [...new Set(left.map(({ subpath }) => extensionOf(subpath)))]
  if (extensions.length === 0 || project.isPackaged(needs.file.path)) return
  warn(
    `no compiler handles ${extensions.join(' or ')}, so files such as ${project.id(left[0]?.path ?? '')} are left out`,
    'Add a plugin that compiles them, such as command(), or move them out of this folder.',
  )
}

/** Linking a folder is no decision about a key that lies there. */
function link({ needs, project, warn }: Reading, files: SourceFile[]): void {
  const secrets = files.filter((file) => whySecret(project, file))
  for (const file of files) if (!isSassPartial(file) && !secrets.includes(file)) needs.linked.push(file)
  if (secrets.length === 0) return
  const ids = secrets.map(({ path }) => project.id(path)).join(', ')
  warn(`these files look private, so they are not linked: ${ids}`, 'To publish one, name it under "static".')
}
