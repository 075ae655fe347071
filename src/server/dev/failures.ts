// Finds where a route or a view failed.

import { isAbsolute, join, relative, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { stripVTControlCharacters } from 'node:util'
import { isUnquotable } from '../../../helpers/private-names.ts'
import { fileSize } from '../../base/digest.ts'
import { codeFrame } from '../../base/errors.ts'
import { isInside } from '../../base/file-names.ts'
import { packageFolder } from '../../base/shipped.ts'
import type { Failure } from '../backend.ts'
import { excerpt, linesOf } from './excerpt.ts'
import type { ShownError } from './state.ts'
import { type Position, positionInTemplate, withoutExcerpt } from './template-errors.ts'
import { isServerCode } from './views.ts'

/** The app, as far as it is needed to read an error. */
export interface App {
  root: string
  /** The paths of its templates. */
  views: string[]
}

interface Frame extends Position {
  /** The function's name, if it has one. */
  name?: string
}

/** The files of the engines that name a template in their errors. A template may lie outside the folders of views. */
const TEMPLATE = /\.(ejs|eta|html|jade|liquid|njk|nunjucks|pug)$/

/** Returns the error for the overlay, and the path of the file at fault. */
export function describeFailure(failure: Failure, app: App): { error: ShownError; path?: string } {
  const { frames: lines, view } = failure
  const message = stripVTControlCharacters(failure.message).trim()
  const frames = lines.map(frameOf)
  const isOwn = (frame: Frame | undefined): frame is Frame => frame !== undefined && isOwnFile(frame.path, app)
  const ownFrames = frames.filter(isOwn)

  const callees = lines.slice(0, ownFrames[0] && frames.indexOf(ownFrames[0])).join('\n')
  const templates = app.views.filter((path) => !isServerCode(path))
  const isTemplate = (path: string): boolean =>
    templates.includes(path) || (TEMPLATE.test(path) && isOwnFile(path, app))
  const evidence = { templates, view, callees, frames: lines.join('\n'), isTemplate }
  const position = positionInTemplate(message, evidence) ?? ownFrames[0]

  const idOf = (path: string): string => relative(app.root, path).replaceAll('\\', '/')
  const show = ({ name, path, line, column }: Frame): string =>
    name ? `${name} (${idOf(path)}:${line}:${column})` : `${idOf(path)}:${line}:${column}`
  const error = {
    message: withoutExcerpt(message).replaceAll(join(app.root, '/'), ''),
    frame: position && frameAt(position, idOf(position.path)),
    stack: ownFrames.map(show),
  }
  return { error, path: position?.path }
}

/** If the engine does not tell the line, the start of the file is better than nothing. */
function frameAt({ path, line, column }: Position, file: string): string {
  if (isUnquotable(file)) return codeFrame({ file, line, column })
  const lines = linesOf(path)
  // An engine may blame the end of the file for a bracket that is never closed.
  if (line) return excerpt(line > lines.length ? { file, line: lines.length } : { file, line, column }, path)
  const rows = lines.slice(0, 20)
  return [file, ...rows.map((text, index) => `  ${String(index + 1).padStart(2)} | ${text.slice(0, 120)}`)].join('\n')
}

function frameOf(text: string): Frame | undefined {
  const [, name, place = '', line, column] =
    /^ +at (?:async )?(?:(.*?) \()?(.+?):(\d+):(\d+)\)?( \{)?$/.exec(text) ?? []
  const isUrl = place.startsWith('file:') && URL.canParse(place)
  const path = isUrl ? fileURLToPath(place.replace(/\?.*/, '')) : place
  return isAbsolute(path) ? { name, path: resolve(path), line: Number(line), column: Number(column) } : undefined
}

function isOwnFile(path: string, { root, views }: App): boolean {
  if (views.includes(path)) return true
  const isOurs = ['dist', 'src', 'helpers'].some((folder) => isInside(path, join(packageFolder(), folder)))
  const isHidden = /[\\/](node_modules[\\/]|\.[^\\/]*$)/.test(path)
  const isInProject = [root, process.cwd()].some((folder) => isInside(path, folder))
  return isInProject && !isOurs && !isHidden && fileSize(path) !== undefined
}
