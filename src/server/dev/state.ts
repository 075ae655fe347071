import { resolve } from 'node:path'
import { encodePath } from '../../../helpers/urls.ts'
import type { Build } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import { distinctErrors } from '../../base/errors.ts'
import type { ChangeCounts, Changes } from './changes.ts'
import { excerpt } from './excerpt.ts'
import { ALLOW_HOST } from './hosts.ts'
import type { ViewEdit } from './renderings.ts'
import { versionOf } from './versions.ts'

/** An error, as the overlay shows it. */
export interface ShownError {
  message: string
  /** The file and line, and the lines around it. */
  frame?: string
  hint?: string
  /** The app's own stack frames. */
  stack?: string[]
}

export interface BuildState {
  /** A hash that changes whenever the assets call for a full reload. */
  page: string
  /** The version of each stylesheet, by its path below the prefix. */
  styles: Record<string, string>
  /** Absent without hot replacement. `page` then changes with every file but a stylesheet. */
  changes?: ChangeCounts
  errors: ShownError[]
}

/** The state that a page compares to find out whether it is up to date. */
export interface State extends BuildState {
  /** When the server started, in milliseconds since 1970. */
  started: number
  /** A hash that changes with any template. */
  views: string
  /** The latest edits that led to `views`, if the engine tells what it renders. */
  viewEdits?: ViewEdit[]
  /** About the URLs that pages have asked for. */
  warnings: { message: string; hint?: string }[]
}

export const HIDDEN_ERROR: ShownError = { message: 'The details are in the server’s log.', hint: ALLOW_HOST }

export function stateOf({ manifest, files, origins, errors }: Build, root: string, changes?: Changes): BuildState {
  const styles: State['styles'] = {}
  const rest = Object.entries(manifest.assets).flatMap(([name, { file, type, checksum, parts = [] }]) => {
    const isSheet = type === 'text/css'
    if (isSheet) for (const own of [file, ...parts]) styles[encodePath(own)] = versionOf(files.get(own))
    if (!changes) return [isSheet ? [file, parts] : [file, checksum, parts]]
    // Imported stylesheets come and go with their imports, which the page follows by itself.
    return isSheet && origins.get(name)?.kind !== 'chunk' ? [[file, parts]] : []
  })
  return {
    page: sha256(JSON.stringify([rest, changes?.reloads])).slice(0, 16),
    styles,
    changes: changes?.counts(),
    errors: distinctErrors(errors.values()).map(({ problem: { message, location, hint } }) => ({
      message,
      frame: location && excerpt(location, resolve(root, location.file)),
      hint,
    })),
  }
}

/** Errors and warnings quote sources and paths. */
export function withoutDetails(state: State): State {
  return { ...state, errors: state.errors.length > 0 ? [HIDDEN_ERROR] : [], warnings: [] }
}
