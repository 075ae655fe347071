import { resolve } from 'node:path'
import type { Plugin, PluginContext } from 'rolldown'
import { isRecord } from '../../../../helpers/manifest.ts'
import { AssetError, type Problem, withStackOf } from '../../../base/errors.ts'
import { ASKED_BY_PLUGIN, type BundleContext } from '../context.ts'
import { problemOf } from './reports.ts'

const ROLLUP_HOOKS = [
  ...['options', 'buildStart', 'resolveId', 'resolveDynamicImport', 'load', 'transform', 'moduleParsed', 'buildEnd'],
  ...['outputOptions', 'renderStart', 'banner', 'footer', 'intro', 'outro', 'renderChunk', 'augmentChunkHash'],
  ...['resolveFileUrl', 'generateBundle', 'writeBundle', 'renderError', 'closeBundle', 'onLog'],
]

type Hook = (this: PluginContext | undefined, ...args: unknown[]) => unknown

export function hasRollupHooks(plugin: Plugin): boolean {
  return ROLLUP_HOOKS.some((hook) => hook in plugin)
}

/** Returns a copy of a plugin whose errors, warnings and watched files reach us. */
export function wrapHooks(context: BundleContext, plugin: Plugin): Plugin {
  const { step, problems } = context
  if (plugin.writeBundle) {
    const hint = 'Files reach the release through "this.emitFile". To act after a write, use a plugin with "buildEnd".'
    step.warn({ kind: 'Rollup plugin', message: `the writeBundle hook of plugin "${plugin.name}" never runs`, hint })
  }
  const wrap = (name: string, hook: Hook): Hook =>
    function (...args) {
      const id = args[['load', 'transform'].indexOf(name)] as string | undefined
      const describe = (report: unknown, verb: string): Problem =>
        problemOf(context.of(id), { plugin: plugin.name, verb, id }, report)
      const fail = (thrown: unknown): never => {
        const { message, ...details } = describe(thrown, ' failed')
        problems.errors.push(withStackOf(thrown, new AssetError(message, details, { cause: thrown })))
        throw thrown
      }
      const bundler =
        this &&
        withMembers(this, {
          addWatchFile: (path: string) =>
            context.of(id).step.dependOn(resolve(step.project.config.root, path), { source: true }),
          warn(report: unknown) {
            if (!id || !step.project.isPackaged(id))
              problems.warn(
                { kind: 'Rollup plugin', ...describe(typeof report === 'function' ? report() : report, '') },
                id,
              )
          },
          emitFile: (file) => {
            context.onEmit?.(plugin.name, id)
            return this.emitFile(file)
          },
          resolve: (source, importer, options) =>
            this.resolve(source, importer, { ...options, custom: { ...options?.custom, ...ASKED_BY_PLUGIN } }),
        })
      try {
        const result = hook.apply(bundler, args)
        return result instanceof Promise ? result.catch(fail) : result
      } catch (thrown) {
        return fail(thrown)
      }
    }
  const hooks = ROLLUP_HOOKS.flatMap((name): [string, unknown][] => {
    const hook: unknown = Reflect.get(plugin, name)
    if (typeof hook === 'function') return [[name, wrap(name, hook as Hook)]]
    return isRecord(hook) ? [[name, { ...hook, handler: wrap(name, hook.handler as Hook) }]] : []
  })
  return { ...plugin, ...Object.fromEntries(hooks) }
}

/** The bundler's context has private state, so its own methods must still be called on the original. */
function withMembers(bundler: PluginContext, members: Partial<PluginContext>): PluginContext {
  return new Proxy(bundler, {
    get(target, name) {
      if (Object.hasOwn(members, name)) return Reflect.get(members, name)
      const value: unknown = Reflect.get(target, name)
      return typeof value === 'function' ? value.bind(target) : value
    },
  })
}
