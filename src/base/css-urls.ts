import { dirname, relative } from 'node:path'
import { encodePath } from '../../helpers/urls.ts'
import { withForwardSlashes } from './file-names.ts'

/**
 * The URL of a file for a rule that moves into the stylesheet `entry`. It goes by way of the project's root: a shorter
 * one might also name another file beside the one that the rule was written in, which is tried first.
 */
export function urlFromEntry(root: string, entry: string, file: string): string {
  const way = [relative(dirname(entry), root) || '.', relative(root, file)]
  return encodePath(way.map(withForwardSlashes).join('/'))
}
