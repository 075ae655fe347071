import MagicString from 'magic-string'
import { encodePath, relativeUrl } from '../../../helpers/urls.ts'

/** A placeholder for the relative path from a chunk to `outDir`, which is unknown until modules are put in chunks. */
export const OUT_DIR = '__ASSETS_OUT_DIR__/'

/** The virtual module that replaces `import.meta.url` in a classic script. */
export const SCRIPT_URL = '\0script-url'

export function markedUrl(file: string): string {
  return JSON.stringify(OUT_DIR + encodePath(file))
}

export function withoutMarks(code: string, chunkFile: string): MagicString {
  return new MagicString(code).replaceAll(OUT_DIR, relativeUrl(chunkFile, ''))
}
