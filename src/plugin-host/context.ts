import { resolve } from 'node:path'
import type { Context, Plugin } from '../api/plugin.ts'
import { AssetError, type Location, messageOf, type Problem } from '../base/errors.ts'
import { loadPackage } from '../base/packages.ts'
import type { PluginJob } from '../cache/plugin-job.ts'
import type { Code } from '../source-maps/code.ts'
import { Tracer, withSource } from '../source-maps/trace.ts'
import { withHelpers } from './helpers.ts'

/** Runs one hook on some code. Whatever goes wrong in it names the plugin and the file. */
export async function callHook<T>(
  job: PluginJob,
  plugin: Plugin,
  code: Code,
  hook: (context: Context) => T | Promise<T>,
): Promise<T> {
  if (plugin.cacheKey === undefined) job.notes.volatile = true
  try {
    return await hook(contextFor(job, code))
  } catch (error) {
    throw failureOf(plugin, error, code.file)
  }
}

/** An error that has its place already is the user's mistake in a source, and needs no plugin's name. */
export function failureOf(plugin: Plugin, error: unknown, file?: string): AssetError {
  if (error instanceof AssetError && error.problem.location?.line) return error
  const { message, hint, location } =
    error instanceof AssetError ? error.problem : ({ message: messageOf(error) } as Problem)
  if (message.startsWith('plugin "')) return error as AssetError
  return new AssetError(`plugin "${plugin.name}" failed: ${message}`, {
    location: location?.file ? location : file ? { file } : undefined,
    hint,
  })
}

function contextFor(job: PluginJob, code: Code): Context {
  const { project } = job
  const { root } = project.config
  const absolute = (path: string): string => resolve(root, path)

  const place = (location: Partial<Location> = {}): Location => {
    const file = location.file === undefined ? code.file : project.id(absolute(location.file))
    if (file !== code.file || !location.line) return withSource(project, { ...location, file })
    return new Tracer(project, code).at(location.line, location.column, location.length)
  }

  return {
    root,
    get mode() {
      return job.mode
    },
    get paths() {
      job.ask(['paths'])
      return project.config.paths
    },
    read: (path) => job.read(absolute(path)),
    readBytes(path) {
      if (!job.exists(absolute(path))) throw new AssetError(`cannot find the file ${project.id(absolute(path))}`)
      job.dependOn(absolute(path))
      return project.disk.bytes(absolute(path))
    },
    exists: (path) => job.exists(absolute(path)),
    dependOn: (path) => job.dependOn(absolute(path)),
    env(name) {
      job.ask(['env', name])
      return process.env[name]
    },
    find: (name, options) => job.find(name, options),
    findPackage: (name, from) => job.findPackage(name, from),
    load<T>(name: string) {
      job.ask(['version', name])
      return loadPackage<T>(name, root, code.file)
    },
    asset: (file) => job.asset(file),
    bytes: (file) => job.bytes(file),
    async compile(text, extension) {
      const [link] = project.languages.parse(`file${extension}`).chain
      if (!link) throw new AssetError(`no compiler takes "${extension}"`)
      const source = { ...project.file(project.pathOf(code.file)), code: text }
      const result = await callHook(job, link.plugin, { ...code, code: text }, (inner) =>
        link.compiler.compile(source, inner),
      )
      return typeof result === 'string' ? result : result.code
    },
    withHelpers: (render) => withHelpers(job, render),
    uncached() {
      job.notes.volatile = true
    },
    warn(problem) {
      const given = typeof problem === 'string' ? { message: problem } : problem
      job.warn({ ...given, location: place(given.location) })
    },
    fail(message, { location, hint } = {}) {
      throw new AssetError(message, { location: place(location), hint })
    },
  }
}
