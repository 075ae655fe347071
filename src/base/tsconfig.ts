import { dirname, join, resolve, sep } from 'node:path'
import { parse } from 'jsonc-parser'
import { isRecord } from '../../helpers/manifest.ts'
import { isInside } from './file-names.ts'
import { splitPackage } from './packages.ts'

/** A step or a plugin's context, through which each file becomes a declared input. */
export interface Reader {
  exists(path: string): boolean
  read(path: string, options?: { source: boolean }): string
  findPackage(name: string, from?: string): string | undefined
}

/**
 * Looks only within the project, or for a workspace's package beside it, within that package. A tsconfig.json further up
 * would make the output depend on where the project is checked out.
 */
export function nearestConfig(fileName: string, path: string, root: string, reader: Reader): string | undefined {
  const top = isInside(path, root) ? root : workspacePackageOf(path, root, reader)
  if (top === undefined) return undefined
  for (let folder = dirname(path); isInside(folder, top); folder = dirname(folder)) {
    if (reader.exists(join(folder, fileName))) return join(folder, fileName)
    if (folder === dirname(folder)) break
  }
  return undefined
}

export function nearestTsconfig(path: string, root: string, reader: Reader): string | undefined {
  return nearestConfig('tsconfig.json', path, root, reader)
}

function workspacePackageOf(path: string, root: string, reader: Reader): string | undefined {
  if (path.split(sep).includes('node_modules')) return undefined
  for (let folder = dirname(path); !isInside(root, folder) && folder !== dirname(folder); folder = dirname(folder)) {
    if (reader.exists(join(folder, 'package.json'))) return folder
  }
  return undefined
}

/** What the pipeline itself needs to know of a tsconfig. */
export interface Tsconfig {
  legacyDecorators: boolean
  allowsJs: boolean
  jsxSource: string | undefined
  baseUrl: string | undefined
  /** The absolute paths that `paths` gives for a name, in order. */
  mapped(specifier: string): string[]
}

/** Also reads every file that it extends or refers to, so that the cache tracks what the compiler reads by itself. */
export function readTsconfig(tsconfig: string, reader: Reader): Tsconfig {
  const paths = new Set([tsconfig])
  const layers: { folder: string; options: Record<string, unknown> }[] = []
  for (const path of paths) {
    const config: unknown = parse(reader.read(path, { source: false }))
    if (!isRecord(config)) continue
    layers.push({ folder: dirname(path), options: isRecord(config.compilerOptions) ? config.compilerOptions : {} })
    const references = [config.references].flat().map((entry) => isRecord(entry) && `./${entry.path}`)
    for (const name of [...[config.extends].flat().reverse(), ...references]) {
      if (typeof name !== 'string') continue
      const { packageName, subpath } = splitPackage(name)
      const installed = /^[./]/.test(name) ? undefined : reader.findPackage(packageName, path)
      const base = installed ? join(installed, subpath) : resolve(dirname(path), name)
      const found = [base, `${base}.json`, join(base, 'tsconfig.json')].find((other) => reader.exists(other))
      if (found) paths.add(found)
    }
  }
  const [decorators, jsx, mapped, based] = ['experimentalDecorators', 'jsxImportSource', 'paths', 'baseUrl'].map(
    (key) => layers.find(({ options }) => key in options),
  )
  const baseUrl = based && resolve(based.folder, String(based.options.baseUrl))
  const place = (target: string): string =>
    resolve(
      baseUrl ?? mapped?.folder ?? '',
      target.replace(/^\$\{configDir\}/, () => dirname(tsconfig)),
    )
  return {
    legacyDecorators: decorators?.options.experimentalDecorators === true,
    allowsJs: layers.some(({ options }) => options.allowJs === true || options.checkJs === true),
    jsxSource: jsx && String(jsx.options.jsxImportSource),
    baseUrl,
    mapped: (specifier) => targetsFor(mapped?.options.paths, specifier).map(place),
  }
}

/** An exact pattern wins, and else the one with the most text before its `*`. */
function targetsFor(paths: unknown, specifier: string): string[] {
  const matches = Object.entries(isRecord(paths) ? paths : {}).flatMap(([pattern, targets]) => {
    const [before = '', after] = pattern.split('*')
    if (after === undefined ? pattern !== specifier : !specifier.startsWith(before) || !specifier.endsWith(after))
      return []
    const star = specifier.slice(before.length, specifier.length - (after?.length ?? 0))
    return {
      rank: after === undefined ? Infinity : before.length,
      targets: [targets].flat().map((target) => String(target).replace('*', () => star)),
    }
  })
  return matches.sort((a, b) => b.rank - a.rank)[0]?.targets ?? []
}
