import type { Context, Plugin } from '../api/plugin.ts'
import { isBuiltIn } from '../base/built-in.ts'
import { AssetError, messageOf, type Problem, withStackOf } from '../base/errors.ts'
import { NativeToolError } from '../base/native-tools.ts'
import type { Step } from '../core/step.ts'
import { createContext, describePlugin, type Subject } from './context.ts'
import { dependOnModules } from './modules.ts'

/** Runs a hook with a context for its subject. Any error from it names the plugin and the file. */
export async function callHook<T>(
  step: Step,
  plugin: Plugin,
  subject: Subject,
  hook: (context: Context) => T | Promise<T>,
): Promise<T> {
  const declaresInputs = step.compilation.plugins.declaresInputs(plugin)
  if (!declaresInputs) step.runsUserCode(describePlugin(plugin))
  const compile: Context['compile'] = (code, extension, { path } = {}) => {
    const given = path === undefined ? { ...subject.code, code } : { code, file: step.project.id(path) }
    return runCompiler(step, { ...subject, code: given }, extension)
  }
  try {
    const result = await hook(createContext(step, plugin, subject, compile))
    if (declaresInputs && !isBuiltIn(plugin)) {
      // The hook is the config's code. By now, the loader also knows the modules that the hook imported late.
      dependOnModules(step, step.compilation.snapshot.config.modules)
      step.tracker.add({ kind: 'planHooks' })
    }
    return result
  } catch (error) {
    throw pluginError(plugin, error, subject.code.file)
  }
}

async function runCompiler(step: Step, subject: Subject, extension: string): Promise<string> {
  const { project } = step
  step.tracker.add({ kind: 'compiler', name: extension })
  const link = project.languages.compilerFor(extension)
  if (!link) throw new AssetError(`no compiler takes "${extension}"`)
  const source = { ...project.file(project.pathOf(subject.code.file)), code: subject.code.code }
  const result = await callHook(step, link.plugin, subject, (context) => link.compiler.compile(source, context))
  return typeof result === 'string' ? result : result.code
}

/** Calls a hook of each plugin in turn. These hooks run around builds, and so have no step and no cache. */
export async function callSessionHook<Hook extends 'buildStart' | 'fileWritten' | 'buildEnd' | 'close'>(
  plugins: Plugin[],
  hook: Hook,
  ...args: Parameters<Required<Plugin>[Hook]>
): Promise<void> {
  for (const plugin of plugins) {
    try {
      if (plugin[hook]) await Reflect.apply(plugin[hook], plugin, args)
    } catch (error) {
      throw pluginError(plugin, error)
    }
  }
}

/** An error that already has a line is a mistake in the user's source, and needs no plugin's name. */
function pluginError(plugin: Plugin, error: unknown, file?: string): AssetError {
  if (error instanceof NativeToolError) return error
  if (error instanceof AssetError && error.problem.location?.line) return error
  const { message, hint, location }: Problem =
    error instanceof AssetError ? error.problem : { message: messageOf(error) }
  if (message.startsWith('plugin "')) return error as AssetError
  const details = { location: location?.file ? location : file ? { file } : undefined, hint }
  const cause = error instanceof AssetError ? error.cause : error
  return withStackOf(error, new AssetError(`plugin "${plugin.name}" failed: ${message}`, details, { cause }))
}
