import { relative } from 'node:path'
import type { Context } from '../api/plugin.ts'
import { withForwardSlashes } from '../base/file-names.ts'

/** A path as messages give it. */
export function shown(context: Context, path: string): string {
  return withForwardSlashes(relative(context.root, path)) || '.'
}

export function isPackaged(context: Context, path: string): boolean {
  return shown(context, path).split('/').includes('node_modules')
}
