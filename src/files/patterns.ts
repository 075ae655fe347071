import { isAbsolute } from 'node:path'
import picomatch from 'picomatch'
import type { SourceFile } from '../api/plugin.ts'
import { extensionOf } from '../base/file-names.ts'
import type { Project } from './project.ts'

/** Returns a test that matches a name, folder or glob against each of the ways to name a file. */
export function matcher(project: Project, pattern: string): (file: SourceFile) => boolean {
  const plain = pattern.replace(/^\.\/|\/$/g, '')
  const isMatch = picomatch(plain === '' || plain === '.' ? '**' : [belowFolders(plain), `${plain}/**/*`])
  const isFolder = pattern.endsWith('/')
  return ({ path, name }) =>
    isMatch(name) ||
    (!isFolder && isMatch(name.slice(0, name.length - extensionOf(name).length))) ||
    isMatch(project.spelling(path)) ||
    isMatch(project.id(path)) ||
    (isAbsolute(pattern) && isMatch(path))
}

/** Accepts files that match a positive pattern (or all, if there is none), unless they match a `!` pattern. */
export function filter(project: Project, patterns: string[]): (file: SourceFile) => boolean {
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!')).map((pattern) => matcher(project, pattern))
  const unwanted = patterns
    .filter((pattern) => pattern.startsWith('!'))
    .map((pattern) => matcher(project, pattern.slice(1)))
  return (file) =>
    (wanted.length === 0 || wanted.some((matches) => matches(file))) && !unwanted.some((matches) => matches(file))
}

/** In picomatch, a pattern that ends in a globstar also matches a file with the folder's name. This prevents that. */
export function belowFolders(pattern: string): string {
  return pattern.endsWith('/**') ? `${pattern}/*` : pattern
}
