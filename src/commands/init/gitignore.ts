import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { decode } from '../../base/decode.ts'
import { readIfThere } from '../../release/manifest-file.ts'

/** Appends the folders that .gitignore does not name yet, with the file's own line ends. Returns whether there were any. */
export function addToGitignore(root: string, folders: string[]): boolean {
  const path = join(root, '.gitignore')
  const bytes = readIfThere(path) ?? Buffer.alloc(0)
  const text = decode(bytes, '.gitignore', 'windows-1252')
  const known = text.split('\n').map((line) => line.trim().replace(/^\/|\/$/g, ''))
  const lines = folders.filter((folder) => !known.includes(folder)).map((folder) => `${folder}/`)
  if (lines.length === 0) return false
  const endsLine = text === '' || bytes.at(-1) === 0x0a
  appendFileSync(path, [...(endsLine ? [] : ['']), ...lines, ''].join(bytes.includes('\r\n') ? '\r\n' : '\n'))
  return true
}
