import { secretKind, sourceKind } from '../../helpers/private-names.ts'
import type { SourceFile } from '../api/context.ts'
import { isCode } from '../base/file-names.ts'
import { isMedia } from '../base/media-types.ts'
import type { Project } from './project.ts'

// A key is a few kilobytes. Large files are not read for this.
const LARGEST_READ = 64 * 1024
// The header must be followed by key material, so that a page about keys does not count.
const PRIVATE_KEY = /-----BEGIN [A-Z ]*PRIVATE KEY( BLOCK)?-----.{0,200}?[A-Za-z\d+/]{40}|^PuTTY-User-Key-File-/s

/** What a file looks like, by its name or its content, if publishing it could do harm. Packages are public anyway. */
export function whySecret(project: Project, { path }: SourceFile): string | undefined {
  if (project.isPackaged(path)) return undefined
  const name = project.spelling(path)
  const byName = secretKind(name)
  if (byName || isMedia(name) || isCode(name) || project.disk.size(path) > LARGEST_READ) return byName
  const text = project.disk.bytes(path).toString('latin1')
  if (text.startsWith('SQLite format 3\0')) return 'a database'
  return PRIVATE_KEY.test(text) ? 'a private key' : undefined
}

/** What a file looks like, if it is not meant for browsers. Such a file is published only when it is named on purpose. */
export function whyPrivate(project: Project, file: SourceFile): string | undefined {
  // With a compiler for it, the logical name has another extension.
  return whySecret(project, file) ?? (project.isPackaged(file.path) ? undefined : sourceKind(file.name))
}
