import { dirname, resolve } from 'node:path'
import type { Input } from '../api/context.ts'
import type { Context, Plugin } from '../api/plugin.ts'
import { AssetError, type Location } from '../base/errors.ts'
import { loadPackage } from '../base/packages.ts'
import { callFunction } from '../core/dependencies.ts'
import { ForeignCode } from '../core/foreign/foreign-code.ts'
import { dependOnPackage, importProjectModule, runForeign } from '../core/foreign/steps.ts'
import type { Step } from '../core/step.ts'
import type { Code } from '../source-maps/code.ts'
import { Tracer, withSource } from '../source-maps/trace.ts'
import { withHelpers } from './helpers.ts'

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

export function createContext(
  step: Step,
  plugin: Plugin,
  { code, inputs = [] }: Subject,
  compile: Context['compile'],
): Context {
  const { compilation, project, tracker } = step
  const { root, paths } = project.config
  const absolute = (path: string): string => resolve(root, path)

  const locate = (location: Partial<Location> = {}): Location => {
    const file = location.file === undefined ? code.file : project.id(absolute(location.file))
    if (file !== code.file || !location.line) return withSource(project, { ...location, file })
    return new Tracer(project, code).at(location.line, location.column, location.length)
  }

  const foreignCode = (): ForeignCode => {
    const foreign = compilation.pluginCode.get(plugin.name) ?? new ForeignCode(root, `plugin ${plugin.name}`)
    compilation.pluginCode.set(plugin.name, foreign)
    // A tool may carry state from an earlier build into this result, as Tailwind 3 does with the classes it has seen.
    if (foreign.isReloaded) tracker.add({ kind: 'process' })
    return foreign
  }

  return {
    root,
    get mode() {
      return step.mode
    },
    paths,
    read: (path) => step.read(absolute(path)),
    readBytes(path) {
      if (!step.exists(absolute(path))) throw new AssetError(`cannot find the file ${project.id(absolute(path))}`)
      step.filesRead.add(project.id(absolute(path)))
      return project.disk.bytes(absolute(path))
    },
    exists: (path) => step.exists(absolute(path)),
    list: (folder, { depth } = {}) => step.list(absolute(folder), depth === Infinity ? undefined : depth),
    dependOn: (path) => step.dependOn(absolute(path)),
    inputs: () => inputs,
    env(name) {
      tracker.add({ kind: 'read', what: 'env', name })
      return process.env[name]
    },
    find: (name, options) => step.find(name, options),
    findPackage: (name, from) => step.findPackage(name, from),
    load<T>(name: string, from?: string) {
      dependOnPackage(step, name, from && absolute(from))
      return loadPackage<T>(name, from ? dirname(absolute(from)) : root, code.file)
    },
    importModule: <T>(path: string) => importProjectModule(step, foreignCode(), absolute(path)) as Promise<T>,
    track: (work) => runForeign(step, foreignCode(), work, project.pathOf(code.file)),
    async call(name, ...args) {
      const call = { kind: 'call', plugin: compilation.plugins.keyOf(plugin), name, args } as const
      const result = await callFunction(compilation, call)
      tracker.addCall(call, result)
      return result
    },
    asset: (file) => step.asset(file),
    bytes: (file) => step.bytes(file),
    cssReference: (url, kind = 'asset') => `${ASSET_SCHEME}${kind}:${url}`,
    compile: (text, extension, { path } = {}) => compile(text, extension, { path: path && absolute(path) }),
    withHelpers: (render) => withHelpers(step, render),
    uncached() {
      tracker.uncacheable = true
    },
    warn(problem) {
      const given = typeof problem === 'string' ? { message: problem } : problem
      step.warn({ ...given, location: locate(given.location) })
    },
    fail(message, { location, hint } = {}) {
      throw new AssetError(message, { location: locate(location), hint })
    },
  }
}
