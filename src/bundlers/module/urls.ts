import MagicString from 'magic-string'
import { encodePath, wayFrom } from '../../../helpers/urls.ts'

/** Stands for the way from a chunk to `outDir`, which is known only once the module has its chunk. */
export const OUT_DIR = '__ASSETS_OUT_DIR__/'

/** Where a module's URL comes from in a classic script. */
export const SCRIPT_URL = '\0script-url'

export function markedUrl(file: string): string {
  return JSON.stringify(OUT_DIR + encodePath(file))
}

export function withoutMarks(code: string, chunkFile: string): MagicString {
  return new MagicString(code).replaceAll(OUT_DIR, wayFrom(chunkFile, ''))
}
