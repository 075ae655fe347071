// The values that init can find in code that it does not run, and the few functions whose results it knows.

import { createRequire } from 'node:module'
import { dirname, join, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { attempt } from '../../base/errors.ts'

export type Value = string | number | boolean | null | undefined | Value[] | Fields | Unknown
/** An object. A part that may hold any key, such as an unknown spread, has a key that starts with `...`. */
export type Fields = Map<string, Value>

/** A value that only a run could tell. */
export class Unknown {
  readonly #locate: () => string
  readonly code: string
  /** For a global or a package's export, as in `express.static`, and for the result of calling one. */
  name?: string
  /** For the result of a call. */
  args?: Value[]
  /** For a function of the project. Returns undefined if the result cannot be told. */
  call?: (args: Value[]) => Value

  constructor(locate: () => string, code: string) {
    this.#locate = locate
    this.code = code
  }

  /** As in `webpack.config.js:12`. */
  get place(): string {
    return this.#locate()
  }

  addTo(fields: Fields): void {
    fields.set(`...${this.place} ${this.code}`, this)
  }

  /** Its first line of code, and where that is. */
  toString(): string {
    const [line = '', ...rest] = this.code.split('\n')
    return `${line.slice(0, 60).trimEnd()}${line.length > 60 || rest.length > 0 ? '…' : ''} (${this.place})`
  }
}

export function unknownsIn(value: Value): Unknown[] {
  if (value instanceof Map || Array.isArray(value)) return [...value.values()].flatMap(unknownsIn)
  return value instanceof Unknown ? [value] : []
}

export function isKnown(value: Value): boolean {
  return unknownsIn(value).length === 0
}

/** The value at a path of keys, such as `resolve.alias`. */
export function valueAt(value: Value, path: string): Value {
  return path.split('.').reduce((owner, key) => (owner instanceof Map ? owner.get(key) : undefined), value)
}

export function globalValue(name: string, file: string): Value {
  if (name === 'process.env.NODE_ENV') return 'production'
  if (name === '__dirname' || name === 'import.meta.dirname') return dirname(file)
  if (name === '__filename' || name === 'import.meta.filename') return file
  return name === 'import.meta.url' ? pathToFileURL(file).href : undefined
}

/** Returns undefined for any other function. `root` is the project, in which its commands run. */
export function callKnown(name: string | undefined, args: Value[], root: string): Value {
  const [first] = args
  if (/^(vite|vitest\/config)\.defineConfig$/.test(name ?? '')) return first
  if (/^(webpack-merge(\.merge)?|vite\.mergeConfig)$/.test(name ?? '')) return args.flat().reduce(merge, new Map())
  if (name === 'JSON.stringify') return typeof first === 'object' ? undefined : JSON.stringify(first)
  if (name === 'process.cwd') return root
  if (!args.every((arg) => typeof arg === 'string')) return undefined
  const [text = '', base] = args
  switch (name) {
    case 'path.join':
      return join(...args)
    case 'path.resolve':
      return resolve(root, ...args)
    case 'path.dirname':
      return dirname(text)
    case 'url.fileURLToPath':
      return attempt(() => fileURLToPath(text))
    case 'URL':
    case 'url.URL':
      return attempt(() => new URL(text, base).href)
    case 'require.resolve':
      return text.startsWith('.') ? undefined : fileInPackage(text, root)
    default:
      return undefined
  }
}

/** The path through the project's node_modules, which unlike pnpm's real path holds after an upgrade. */
function fileInPackage(name: string, root: string): string | undefined {
  const folder = join(root, 'node_modules')
  if (name.endsWith('/package.json')) return join(folder, name)
  const found = attempt(() => createRequire(join(root, 'package.json')).resolve(name))
  const inPackages = found?.match(/.*[\\/]node_modules[\\/](.*)/)?.[1]
  return inPackages && join(folder, inPackages)
}

/** As webpack-merge and Vite do it: lists are joined, objects are merged, and otherwise the later value wins. */
function merge(earlier: Value, later: Value): Value {
  if (Array.isArray(earlier) && Array.isArray(later)) return [...earlier, ...later]
  if (!(earlier instanceof Map)) return later
  const merged = new Map(earlier)
  if (later instanceof Unknown) later.addTo(merged)
  else if (later instanceof Map) for (const [key, value] of later) merged.set(key, merge(earlier.get(key), value))
  else return later
  return merged
}
