import { dirname, resolve } from 'node:path'
import type { FindOptions, Input } from '../api/context.ts'
import type { Context, Plugin } from '../api/plugin.ts'
import { AssetError, type Location } from '../base/errors.ts'
import { loadPackage } from '../base/packages.ts'
import type { Step } from '../core/step.ts'
import { explainMiss } from '../resolve/misses.ts'
import type { Code } from '../source-maps/code.ts'
import { Tracer, withSource } from '../source-maps/trace.ts'
import { withHelpers } from './helpers.ts'
import { dependOnModules, dependOnPackage } from './modules.ts'

/** Marks a URL in a stylesheet as an asset's name. The bundler resolves it, once it knows where the stylesheet goes. */
export const ASSET_SCHEME = 'fastify-asset:'

/** What a hook works on. */
export interface Subject {
  /** Errors are located in it. Its text is empty for a hook that is given no code. */
  code: Code
  inputs?: Input[]
}

export function subjectFor(file: string): Subject {
  return { code: { code: '', file } }
}

export function describePlugin({ name }: Plugin): string {
  return `plugin "${name}"`
}

export function createContext(
  step: Step,
  plugin: Plugin,
  { code, inputs = [] }: Subject,
  compile: Context['compile'],
): Context {
  const { compilation, project, tracker } = step
  const { root, paths } = project.config
  const absolute = (path: string): string => resolve(root, path)
  const search = (options: FindOptions = {}): FindOptions => ({
    ...options,
    from: options.from && absolute(options.from),
    folders: options.folders?.map(absolute),
  })

  const locate = (location: Partial<Location> = {}): Location => {
    const file = location.file === undefined ? code.file : project.id(absolute(location.file))
    if (file !== code.file || !location.line) return withSource(project, { ...location, file })
    return new Tracer(project, code).at(location.line, location.column, location.length)
  }

  const track = async <T>(work: () => T): Promise<Awaited<T>> => {
    step.runsUserCode(describePlugin(plugin), { reportsInputs: true })
    try {
      return await work()
    } finally {
      dependOnModules(step, compilation.modules)
    }
  }

  return {
    root,
    get mode() {
      return step.mode
    },
    paths,
    read(path, { source = true } = {}) {
      const text = step.read(absolute(path))
      if (source) step.addSource(absolute(path))
      return text
    },
    readBytes(path, { source = true } = {}) {
      if (!step.exists(absolute(path))) throw new AssetError(`cannot find the file ${project.id(absolute(path))}`)
      step.filesRead.add(project.id(absolute(path)))
      if (source) step.addSource(absolute(path))
      return project.disk.bytes(absolute(path))
    },
    exists: (path) => step.exists(absolute(path)),
    list: (folder, { depth } = {}) => step.list(absolute(folder), depth === Infinity ? undefined : depth),
    dependOn: (path, { source = true } = {}) => step.dependOn(absolute(path), { source }),
    inputs: () => inputs,
    env(name) {
      tracker.add({ kind: 'env', name })
      return process.env[name]
    },
    find: (name, options) => step.find(name, search(options)),
    findFolders: (name, options) => step.resolver.findFolders(name, search(options)),
    explainMiss: (name, options) => explainMiss(step, name, search(options)),
    findPackage: (name, from) => step.findPackage(name, from),
    load<T>(name: string, from?: string) {
      dependOnPackage(step, name, from && absolute(from))
      return loadPackage<T>(name, from ? dirname(absolute(from)) : root, code.file)
    },
    importModule: <T>(path: string) =>
      track(() => compilation.modules.importFrom(absolute('package.json'), absolute(path)) as Promise<T>),
    track,
    async call(name, ...args) {
      const called = plugin.functions?.[name]
      if (!called) throw new AssetError(`there is no "${name}" among its "functions"`)
      return Reflect.apply(called, undefined, args)
    },
    asset: (file) => step.asset(file),
    bytes: (file) => step.bytes(file),
    cssReference: (url, kind = 'asset') => `${ASSET_SCHEME}${kind}:${url}`,
    compile: (text, extension, { path } = {}) => compile(text, extension, { path: path && absolute(path) }),
    withHelpers: (render) => withHelpers(step, render),
    uncached: () => step.runsUserCode(describePlugin(plugin)),
    warn(problem) {
      const given = typeof problem === 'string' ? { message: problem } : problem
      const kind = given.kind ?? (given.isNotice ? undefined : plugin.name)
      step.warn({ ...given, kind, location: locate(given.location) })
    },
    fail(message, { location, hint } = {}) {
      throw new AssetError(message, { location: locate(location), hint })
    },
  }
}
