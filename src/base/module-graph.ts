import { realpathSync } from 'node:fs'
import { createRequire, isBuiltin } from 'node:module'
import { dirname, isAbsolute, join, resolve } from 'node:path'
import { fileURLToPath } from 'node:url'
import { isRecord } from '../../helpers/manifest.ts'
import { isRelative } from './file-names.ts'
import { packageOf, splitPackage } from './packages.ts'
import type { Reader } from './reader.ts'
import { packageFolder } from './shipped.ts'

/** The code that running a Node module may load. */
export interface ModuleGraph {
  /** The module itself first, then the others that are in no package. */
  files: string[]
  /** Those of `files` that are loaded by `require`. */
  required: Set<string>
  packages: { specifier: string; from: string }[]
  /** False if the code may load more than this, or may give another result each time it runs. */
  trackable: boolean
}

// These patterns also match in comments and strings. That only adds dependencies, and spares every build a parser.
const SPECIFIER = /\b(from|import|require)\s*(?:\(\s*(?:\/\*.*?\*\/\s*)?)?["'`]([^"'`\n]+)["'`]/g
const COMPUTED_IMPORT = /(?<![\w$.])(?:import|require)\((?!\s*(?:\/\*.*?\*\/\s*)?(["'`])[^"'`$\n]*\1\s*[,)])/
const RENAMED_REQUIRE = /(?<!\brequire\s*=\s*(?:\w+\.)?)\bcreateRequire\(/
const UNREPEATABLE = new RegExp(
  [
    /\bDate\.now\b|\bDate\(\s*\)|\bnew Date\b(?!\s*\()|\bTemporal\.Now\b|\bperformance\.now\b|\.(mtime|ctime|birthtime)/,
    /\bDateTimeFormat\b[\s\S]*\.format(ToParts)?\(\s*\)/,
    /\bMath\.random\b|\b(randomUUID|randomBytes|randomInt|getRandomValues)\b/,
    /\bprocess\.(pid|hrtime|uptime|platform|arch|version)|\bfetch\(/,
    /["'](node:)?(os|worker_threads|sqlite)["']/,
  ]
    .map(({ source }) => source)
    .join('|'),
)
const EXTENSIONS = ['.js', '.mjs', '.cjs', '.ts', '.mts', '.cts', '.tsx', '.json']

/** Whether code is free of the usual ways to ask for the time, a random number or facts about the machine. */
export function isRepeatable(code: string): boolean {
  return !UNREPEATABLE.test(code)
}

/** Follows a module's imports without running it. */
export function scanModules(entry: string, reader: Reader, { argumentsAreKnown = false } = {}): ModuleGraph {
  const files = new Set(filesAt(entry, reader))
  const graph: ModuleGraph = { files: [], required: new Set(), packages: [], trackable: true }
  for (const file of files) {
    const code = reader.read(file)
    if (!/\.[cm]?[jt]sx?$/i.test(file) && !code.startsWith('#!')) continue
    const repeatable = isRepeatable(code) && (argumentsAreKnown || !code.includes('process.argv'))
    if (!repeatable || COMPUTED_IMPORT.test(code) || RENAMED_REQUIRE.test(code)) graph.trackable = false
    // Node resolves imports from where a symlink leads.
    const from = realpathSync(file)
    for (const [, keyword, specifier = ''] of code.matchAll(SPECIFIER)) {
      if (isBuiltin(specifier)) continue
      const path = localPath(specifier, from, reader)
      if (path === undefined) graph.packages.push({ specifier, from })
      for (const found of path === undefined ? [] : filesAt(path, reader)) {
        files.add(found)
        if (keyword === 'require') graph.required.add(found)
      }
    }
  }
  return { ...graph, files: [...files] }
}

/** Returns undefined if the specifier names a package. */
function localPath(specifier: string, from: string, reader: Reader): string | undefined {
  if (specifier.startsWith('file:///')) return fileURLToPath(specifier)
  if (isRelative(specifier) || isAbsolute(specifier)) return resolve(dirname(from), specifier.replace(/\?.*/, ''))
  if (reader.findPackage(splitPackage(specifier).packageName, from)) return undefined
  try {
    // `#name`, or the project's own name: its package.json says where these lead.
    const path = createRequire(from).resolve(specifier)
    return packageOf(path) || path.startsWith(packageFolder()) ? undefined : path
  } catch {
    return undefined
  }
}

/** Every file that a path may stand for, since loaders differ in which they prefer. */
function filesAt(path: string, reader: Reader): string[] {
  if (reader.exists(path)) return [path]
  const stems = [path, join(path, 'index')].flatMap((stem) => EXTENSIONS.map((extension) => stem + extension))
  return [...stems, path.replace(/\.([cm]?)js$/, '.$1ts')].filter((candidate) => reader.exists(candidate))
}

/**
 * The files that tell one state of a package from another: its entry, and the package.json of it and of all that it
 * depends on. A linked package changes without a new version, so all of its modules count.
 */
export function packageFiles(specifier: string, from: string, reader: Reader): string[] {
  const { packageName, subpath } = splitPackage(specifier)
  const top = reader.findPackage(packageName, from)
  const files: string[] = []
  const folders = new Set(top ? [top] : [])
  for (const folder of folders) {
    // Our own code is part of every cache key.
    if (folder === packageFolder()) continue
    const path = join(folder, 'package.json')
    const manifest = reader.exists(path) ? parseManifest(reader.read(path)) : undefined
    const { main = 'index', exports, dependencies, optionalDependencies, peerDependencies } = manifest ?? {}
    const needed = Object.keys(Object.assign({}, dependencies, optionalDependencies, peerDependencies))
    const entries = (exported: unknown): string[] =>
      [main, ...leavesOf(exported), ...(folder === top && subpath ? [subpath] : [])].map((entry) =>
        join(folder, `${entry}`),
      )
    if (manifest) files.push(path)
    if (!packageOf(path)) {
      const graphs = entries(exports).map((entry) => scanModules(entry, reader))
      files.push(...graphs.flatMap((graph) => graph.files))
      needed.push(
        ...graphs.flatMap((graph) => graph.packages.map((other) => splitPackage(other.specifier).packageName)),
      )
    } else if (folder === top) {
      const rootExport = isRecord(exports) && '.' in exports ? exports['.'] : exports
      files.push(...entries(rootExport).flatMap((entry) => filesAt(entry, reader)))
    }
    for (const found of needed.map((name) => reader.findPackage(name, path))) if (found) folders.add(found)
  }
  return [...new Set(files)]
}

function parseManifest(text: string): Record<string, unknown> {
  try {
    return { ...JSON.parse(text) }
  } catch {
    // An install is under way. The file's text still counts.
    return {}
  }
}

/** The scripts that a package's `exports` names. */
function leavesOf(exports: unknown): string[] {
  if (typeof exports === 'string')
    return /\.[cm]?[jt]s$/.test(exports) && !/\.d\.[cm]?ts$/.test(exports) ? [exports] : []
  return Object.values(exports ?? {}).flatMap(leavesOf)
}
