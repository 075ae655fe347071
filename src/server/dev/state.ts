import { encodePath } from '../../../helpers/urls.ts'
import type { Build } from '../../api/build.ts'
import { sha256 } from '../../base/digest.ts'
import { codeFrame, distinctErrors } from '../../base/errors.ts'
import { checksumOf } from './files.ts'
import { ALLOW_HOST } from './hosts.ts'

/** The state that a page compares to find out whether it is up to date. */
export interface State {
  /** A hash that changes whenever the page needs a full reload. */
  page: string
  /** A checksum for each stylesheet, by its path below the prefix. */
  styles: Record<string, string>
  errors: { message: string; frame?: string; hint?: string }[]
  /** About the URLs that pages have asked for. */
  warnings: { message: string; hint?: string }[]
}

export function stateOf({ manifest, files, errors }: Build): State {
  const styles: State['styles'] = {}
  const rest = Object.values(manifest.assets).map(({ file, type, checksum, parts = [] }) => {
    if (type !== 'text/css') return [file, checksum, parts]
    styles[encodePath(file)] = checksum.slice(0, 8)
    for (const part of parts) styles[encodePath(part)] = checksumOf(files.get(part)).slice(0, 8)
    return parts
  })
  return {
    page: sha256(JSON.stringify(rest)),
    styles,
    warnings: [],
    errors: distinctErrors(errors.values()).map(({ problem: { message, location, hint } }) => ({
      message,
      frame: location && codeFrame(location),
      hint,
    })),
  }
}

/** Errors and warnings quote sources and paths. */
export function withoutDetails(state: State): State {
  const error = { message: 'The details are in the server’s log.', hint: ALLOW_HOST }
  return { ...state, errors: state.errors.length > 0 ? [error] : [], warnings: [] }
}
