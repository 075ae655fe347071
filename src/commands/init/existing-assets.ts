// Works out the config for the scripts and stylesheets that a project has already.

import { posix } from 'node:path'
import { isClutter, isPartial } from '../../base/file-names.ts'
import { isBlocking, isUrlOf, loadedUrls } from './existing-tags.ts'
import { CLIENT_FOLDERS, PUBLIC_FOLDERS, type Survey } from './survey.ts'

export interface ExistingAssets {
  paths: string[]
  /** As the config has them. */
  bundles: Record<string, string | string[] | { files: string | string[]; format: 'module' | 'iife' }>
  /** Set where only some subfolders are assets, as in a folder that the app serves as it is. */
  static?: string[]
}

const RAILS_TREES = ['app/assets', 'assets', 'lib/assets', 'vendor/assets']
const CODE_FOLDERS = [
  'js',
  'javascript',
  'javascripts',
  'scripts',
  'css',
  'stylesheets',
  'styles',
  'scss',
  'sass',
  'less',
]
const MEDIA_FOLDERS = ['images', 'img', 'fonts', 'webfonts', 'icons']
const SCRIPT = /(\.js)?\.([cm]?[jt]s|[jt]sx|coffee|es6)(\.(erb|eta))?$/i
const STYLESHEET = /(\.css)?\.(s?css|sass|less)(\.(erb|eta))?$/i

/** `lib/menu.js` for `lib/menu.ts`. Returns undefined for a file that is no script or stylesheet. */
export function compiledName(file: string): string | undefined {
  if (SCRIPT.test(file)) return file.replace(SCRIPT, '.js')
  return STYLESHEET.test(file) ? file.replace(STYLESHEET, '.css') : undefined
}

/**
 * Returns undefined if there are none, or if they need no config. Sources count before a public folder, which then holds
 * what was built from them.
 */
export function findAssets(survey: Survey): ExistingAssets | undefined {
  const holdsCode = (folder: string): boolean => survey.below(folder).some(compiledName)
  const sources = CLIENT_FOLDERS.filter(holdsCode)
  const paths = sources.flatMap((folder) => loadPathOf(survey, folder))
  if (sources.length > 0) {
    const libraries = ['lib/assets', 'vendor/assets'].filter(holdsCode).flatMap((tree) => loadPathOf(survey, tree))
    const bundles = bundlesIn(survey, paths)
    const names = Object.keys(bundles)
    if (paths.join() === 'assets' && !names.some((name) => name.includes('/'))) return undefined
    if (names.length > 0) return { paths: [...paths, ...libraries], bundles }
  }
  for (const folder of PUBLIC_FOLDERS.filter(holdsCode)) {
    const bundles = bundlesIn(survey, [folder])
    if (Object.keys(bundles).length > 0) return { paths: [folder], bundles, static: mediaIn(survey, [folder]) }
  }
  return undefined
}

/** The assets that a bundler's entries make. Returns undefined if none was found. */
export function bundlerAssets(
  survey: Survey,
  bundles: Record<string, string[]>,
  paths: string[],
  sharesModules: boolean,
): ExistingAssets | undefined {
  const entries = Object.entries(bundles)
  if (entries.length === 0) return undefined
  const isCodeFolder = new RegExp(`/(${CODE_FOLDERS.join('|')})(/.*)?$`)
  const files = entries.flatMap(([, files]) => files).filter((file) => file.startsWith('./'))
  const folders = files.map((file) => posix.normalize(posix.dirname(file).replace(isCodeFolder, '')))
  const outermost = folders.filter((folder) => !folders.some((other) => folder.startsWith(`${other}/`)))
  const loadPath = [...new Set([...paths, ...outermost])]
  const views = survey.viewsText()
  const described = entries.map(([name, list]) => {
    const files = list.length === 1 ? list.join() : list
    // A module runs only after the page is parsed, and an iife shares nothing with other entries.
    // Without a format, an entry that has only `require` would be classic.
    const format = !sharesModules && isBlocking(views, name) ? 'iife' : 'module'
    return [name, name.endsWith('.js') ? { files, format } : files]
  })
  return { paths: loadPath, bundles: Object.fromEntries(described), static: mediaIn(survey, loadPath) }
}

function mediaIn(survey: Survey, paths: string[]): string[] {
  return MEDIA_FOLDERS.filter((name) => paths.some((path) => survey.has(`${path}/${name}`))).map((name) => `${name}/**`)
}

/** In a Rails-style tree, each subfolder is on the load path. Any other folder is on it itself. */
function loadPathOf(survey: Survey, folder: string): string[] {
  const names = survey.below(folder).map((file) => posix.relative(folder, file))
  const isRailsStyle = RAILS_TREES.includes(folder) && !names.some((name) => !name.includes('/') && compiledName(name))
  if (!isRailsStyle) return [folder]
  const subfolders = new Set(names.filter((name) => name.includes('/')).map((name) => name.split('/')[0]))
  // The one holds Sprockets' manifest.js, and the other what a bundler made.
  for (const name of ['config', 'builds']) subfolders.delete(name)
  return [...subfolders].sort().map((name) => `${folder}/${name}`)
}

/**
 * The entries are the files that a view loads, and those directly in a folder of the load path, or in its js/ and the like,
 * that no other file loads.
 */
function bundlesIn(survey: Survey, paths: string[]): Record<string, string> {
  const loaded = loadedNames(survey, paths)
  const bundles: Record<string, string> = {}
  const add = (source: string): void => {
    const name = compiledName(source) ?? source
    // Where a source lies beside what was compiled from it, the source counts.
    if (!(name in bundles) || bundles[name] === name) bundles[name] = source
  }
  for (const path of paths) {
    for (const folder of [path, ...CODE_FOLDERS.map((name) => `${path}/${name}`)])
      for (const file of entriesIn(survey, folder, loaded)) add(posix.relative(path, file))
  }
  const sources = paths.flatMap((path) => survey.below(path).map((file) => posix.relative(path, file)))
  for (const url of survey.views().flatMap((view) => loadedUrls(survey.read(view)))) {
    const matches = sources.filter((source) => isUrlOf(url, compiledName(source) ?? source))
    // For /js/lib/menu.js, lib/menu.js is a better match than menu.js.
    const depth = Math.max(...matches.map((source) => source.split('/').length))
    for (const source of matches) if (source.split('/').length === depth) add(source)
  }
  return bundles
}

function entriesIn(survey: Survey, folder: string, loaded: Set<string>): string[] {
  const files = survey.below(folder).filter((file) => {
    const isCandidate = compiledName(file) && !isPartial(file) && !isClutter(posix.basename(file))
    return posix.dirname(file) === folder && isCandidate && !/\.(test|spec|config)\.\w+$/.test(file)
  })
  const takesFolder = (file: string): boolean =>
    /=\s*require_(tree|directory) +\.\/?\s*(\*\/)?$/m.test(survey.read(file))
  const takers = files.filter(takesFolder)
  const isTaken = (file: string): boolean =>
    !takers.includes(file) && takers.some((taker) => SCRIPT.test(taker) === SCRIPT.test(file))
  return files.filter((file) => !isTaken(file) && !loaded.has(compiledName(file) ?? ''))
}

const LOAD = /(?:\b(?:import|from|require|use|forward|URL)\s*\(?\s*["']|=\s*require +["']?)([^"'\s]+)/g

/** The paths of the files that others import or require, each with the extension that it compiles to. */
function loadedNames(survey: Survey, paths: string[]): Set<string> {
  const loaded = new Set<string>()
  for (const file of paths.flatMap((path) => survey.below(path)).filter(compiledName)) {
    for (const [, written = ''] of survey.read(file).matchAll(LOAD)) {
      const target = written.replace(/\?.*/, '')
      const name = compiledName(target) ?? `${target}${SCRIPT.test(file) ? '.js' : '.css'}`
      const places = [posix.dirname(file), ...paths].map((folder) => posix.join(folder, name))
      for (const place of places.filter((place) => place !== compiledName(file))) loaded.add(place)
    }
  }
  return loaded
}
