import { resolve } from 'node:path'
import { AssetError, type Location, messageOf } from '../errors.ts'
import { loadPackage } from '../packages.ts'
import type { Context, Plugin } from '../plugin.ts'
import type { Code } from '../sources/code.ts'
import { Tracer, withSource } from '../sources/trace.ts'
import { withHelpers } from './helpers.ts'
import type { PluginJob } from './plugin-job.ts'

/** Runs one hook on some code. Whatever goes wrong in it names the plugin and the file. */
export async function callHook<T>(
  job: PluginJob,
  plugin: Plugin,
  code: Code,
  hook: (context: Context) => T | Promise<T>,
): Promise<T> {
  if (plugin.cacheKey === undefined) job.volatile = true
  try {
    return await hook(contextFor(job, code))
  } catch (error) {
    const location = code.file ? { file: code.file } : undefined
    if (error instanceof AssetError && error.problem.location) throw error
    const { message, hint } =
      error instanceof AssetError ? error.problem : { message: messageOf(error), hint: undefined }
    throw new AssetError(`plugin "${plugin.name}" failed: ${message}`, { location, hint })
  }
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
    withHelpers: (render) => withHelpers(job, render),
    uncached() {
      job.volatile = true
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
