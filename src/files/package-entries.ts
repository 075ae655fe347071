import { posix } from 'node:path'
import { isRecord } from '../../helpers/manifest.ts'
import { exported } from '../base/package-exports.ts'
import type { Project } from './project.ts'

/** Lists the browser entry files that a folder's package.json or bower.json declares, best first. */
export function packageEntries(project: Project, folder: string, extension: string): string[] {
  const { main, browser, style, sass, less, unpkg, jsdelivr } = project.packageJson(folder)
  const own = extension === '.css' ? [style, sass, less] : [isRecord(browser) ? replacement(browser, main) : browser]
  return [...own, main, project.packageJson(folder, 'bower.json').main, unpkg, jsdelivr]
    .flat()
    .filter((entry) => typeof entry === 'string')
}

/** The files that a package's `exports` offer to browsers as its entry. Newer packages declare nothing else. */
export function exportedEntries(project: Project, folder: string, extension: string): string[] {
  const own = extension === '.css' ? ['style', 'sass'] : ['umd', 'script', 'browser', 'import']
  return exported(project.packageJson(folder).exports, '', [...own, 'default'])
}

/** The object form of `browser` maps files to their replacements in a browser. */
function replacement(browser: Record<string, unknown>, main: unknown): unknown {
  const plain = (path: string): string => posix.normalize(path).replace(/\.js$/, '')
  const wanted = plain(typeof main === 'string' ? main : 'index')
  return Object.entries(browser).find(([path]) => plain(path) === wanted)?.[1]
}
