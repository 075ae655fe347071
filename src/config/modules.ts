import { readFileSync } from 'node:fs'
import Module, { createRequire, isBuiltin } from 'node:module'
import { basename, dirname, isAbsolute, resolve } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { runInThisContext } from 'node:vm'
import type { createJiti, Jiti } from 'jiti'
import { isUnquotable } from '../../helpers/private-names.ts'
import { decode } from '../base/decode.ts'
import { hashFile, sha256 } from '../base/digest.ts'
import { attempt, errorCode } from '../base/errors.ts'
import { isRelative } from '../base/file-names.ts'
import { packageOf } from '../base/packages.ts'

export type Exports = { default?: unknown }

/** A package, and the module that imports it. */
export interface PackageImport {
  specifier: string
  from: string
}

interface LoadedModule {
  /** The `module` that its code sees. */
  module: { exports: Exports; filename: string }
  importer: string | undefined
  /** Settles when an imported module has run to its end. */
  finished?: unknown
}

const TYPESCRIPT = /\.[cm]?tsx?$/i

/**
 * Runs a config and the project's modules that it imports, and remembers which those were. Node can neither list an ES
 * module's imports nor run it again, so jiti turns each module into a function, which is called here. A loader runs a
 * module once, apart from the app's own copy. Installed packages are left to Node.
 */
export class ModuleLoader {
  /** The files that were read so far, each with its hash at that time. A hook may import more later. */
  readonly files = new Map<string, string>()
  readonly packages = new Map<string, PackageImport>()
  readonly #modules = new Map<string, LoadedModule>()
  readonly #observed = new Map<() => unknown, string>()

  hasChanged(): boolean {
    if ([...this.#observed].some(([ask, answer]) => JSON.stringify(ask()) !== answer)) return true
    return [...this.files].some(([path, hash]) => hashFile(path) !== hash)
  }

  /** Asks about an input that is no file's content, such as where a package is. `hasChanged` asks again. */
  observe<T extends object>(ask: () => T): T {
    const answer = ask()
    this.#observed.set(ask, JSON.stringify(answer))
    return answer
  }

  /** Reads the config file. `name` is what errors call the file. */
  read(path: string, name: string): string {
    return decode(this.#readBytes(path), name)
  }

  /** Runs the module at a path. As in Node, what CommonJS exports is the default export. */
  async import(path: string, importer?: string): Promise<Exports> {
    const { module, finished } = this.#load(path, 'import', importer)
    // In a circle of imports, a module would wait for itself.
    if (!this.#leadsTo(path, importer)) await finished
    const { exports } = module
    return Object(exports).__esModule ? exports : { ...exports, default: exports }
  }

  /** Resolves a specifier as the module `from` would, and imports it. */
  async importFrom(from: string, specifier: string): Promise<unknown> {
    if (/^(node:)?module$/.test(specifier)) return this.#nodeModule()
    if (isBuiltin(specifier) || specifier.startsWith('data:')) return import(specifier)
    const path = resolveImport(from, specifier)
    if (!this.#isLeftToNode(path, specifier, from)) return this.import(path, from)
    return import(pathToFileURL(path).href, path.endsWith('.json') ? { with: { type: 'json' } } : undefined)
  }

  /** `node:module`, but with a `require` of this loader's. Node's would neither list a file nor read it again. */
  #nodeModule(): Exports {
    const own = (from: string | URL): unknown =>
      this.#requireAt(String(from).startsWith('file:') ? fileURLToPath(from) : String(from))
    const exports = new Proxy(Module, { get: (real, key) => (key === 'createRequire' ? own : Reflect.get(real, key)) })
    return { ...exports, default: exports }
  }

  #requireAt(from: string): unknown {
    return Object.assign((name: string) => this.#requireFrom(from, name), createRequire(from))
  }

  #readBytes(path: string): Buffer {
    const bytes = readFileSync(path)
    this.files.set(path, sha256(bytes))
    return bytes
  }

  #requireFrom(from: string, specifier: string): unknown {
    if (isBuiltin(specifier)) return createRequire(from)(specifier)
    const path = resolve(jitiAt(from).resolve(specifier))
    if (this.#isLeftToNode(path, specifier, from)) return createRequire(from)(path)
    return this.#load(path, 'require', from).module.exports
  }

  #isLeftToNode(path: string, specifier: string, from: string): boolean {
    const isInstalled = packageOf(path) !== undefined || /^fastify-assets(\/|$)/.test(specifier)
    if (!isInstalled || TYPESCRIPT.test(path)) return path.endsWith('.node')
    // A path or a `#name` may lead into a package too.
    const name =
      isRelative(specifier) || isAbsolute(specifier) || /^(#|file:)/.test(specifier) ? packageOf(path)?.name : specifier
    if (name) this.packages.set(`${from} ${name}`, { specifier: name, from })
    return true
  }

  #load(path: string, how: 'import' | 'require', importer: string | undefined): LoadedModule {
    const known = this.#modules.get(path)
    if (known) return known
    const bytes = this.#readBytes(path)
    // Node runs a file that is not valid UTF-8, such as one with a Latin-1 comment.
    const source = attempt(() => decode(bytes, path)) ?? bytes.toString()
    const loaded: LoadedModule = { module: { exports: {}, filename: path }, importer }
    this.#modules.set(path, loaded)
    if (/\.json$/i.test(path)) loaded.module.exports = parseJson(source, path)
    else loaded.finished = this.#run(source, loaded.module, how === 'import')
    return loaded
  }

  #run(source: string, module: LoadedModule['module'], isAsync: boolean): unknown {
    const { filename, exports } = module
    const jiti = jitiAt(filename)
    // Only an ES module becomes strict. CommonJS may also `return` at its top level.
    const parserOpts = { allowReturnOutsideFunction: true }
    const babel = { sourceType: 'unambiguous', parserOpts, plugins: [importMetaPlugin(filename)] }
    const code = jiti.transform({ source, filename, ts: TYPESCRIPT.test(filename), async: isAsync, babel })
    const scope = {
      exports,
      module,
      require: this.#requireAt(filename),
      __filename: filename,
      __dirname: dirname(filename),
      jitiImport: (name: string | URL) => this.importFrom(filename, String(name)),
      jitiESMResolve: jiti.esmResolve,
    }
    const run = runInThisContext(`(${isAsync ? 'async ' : ''}function (${Object.keys(scope)}) {${code}\n})`, {
      filename,
    })
    const finished = run.apply(exports, Object.values(scope))
    // For a source that it cannot parse, jiti gives code that exports the error.
    const failure: Record<string, string> | undefined = Reflect.get(exports, '__JITI_ERROR__')
    if (failure) throw new SyntaxError(`${failure.message}\n${filename}:${failure.line}:${failure.column}`)
    // A module that never names its exports has none, rather than an empty object as its default.
    const hasNoExports = !/\bexports\b/.test(code) && Object.keys(exports).length === 0
    if (hasNoExports) Object.defineProperty(exports, '__esModule', { value: true })
    return finished
  }

  /** Whether `path` is `other`, or was first loaded on the way to `other`. */
  #leadsTo(path: string, other: string | undefined): boolean {
    return other !== undefined && (other === path || this.#leadsTo(path, this.#modules.get(other)?.importer))
  }
}

/** V8's message quotes the text around the fault. */
function parseJson(source: string, path: string): Exports {
  try {
    return JSON.parse(source)
  } catch (error) {
    throw isUnquotable(basename(path)) ? new SyntaxError(`${basename(path)} is not valid JSON`) : error
  }
}

function resolveImport(from: string, specifier: string): string {
  try {
    return resolve(fileURLToPath(jitiAt(from).esmResolve(specifier.replace(/\?.*/, ''))))
  } catch (error) {
    // Code that imports an optional file tests for the code that Node's `import` gives.
    if (errorCode(error) === 'MODULE_NOT_FOUND') Object.assign(error as Error, { code: 'ERR_MODULE_NOT_FOUND' })
    throw error
  }
}

/** A Babel plugin. jiti replaces `import.meta.url` and a few others, but not `const { dirname } = import.meta`. */
function importMetaPlugin(filename: string): object {
  const meta = JSON.stringify({ url: pathToFileURL(filename), filename, dirname: dirname(filename) })
  const MetaProperty = (path: {
    node: { meta: { name: string } }
    replaceWithSourceString(code: string): void
  }): void => {
    if (path.node.meta.name === 'import')
      path.replaceWithSourceString(`{ ...${meta}, env: process.env, resolve: jitiESMResolve }`)
  }
  return { visitor: { MetaProperty } }
}

function jitiAt(path: string): Jiti {
  // An `import` would make Node scan all of jiti for its exports first.
  const jiti: { createJiti: typeof createJiti } = createRequire(import.meta.url)('jiti')
  return jiti.createJiti(path, { interopDefault: false })
}
