import { dirname, resolve } from 'node:path'
import { Script } from 'node:vm'
import type { Eta, TemplateFunction } from 'eta'
import type { Assets } from '../../helpers/assets.ts'
import type { Context, Plugin, Source } from '../api/plugin.ts'
import { AssetError, messageOf } from '../base/errors.ts'
import { helpersFor } from './template-urls.ts'

type Data = Record<string, unknown>

/** Sources that are Eta templates. `data` is the config's. */
export function eta(data: Data): Plugin {
  const compile = async (source: Source, context: Context): Promise<string> => {
    const { Eta } = await import('eta')
    const renderWith = (assets: Assets): string =>
      render(Eta, source, scopeOf(data, helpersFor(source, assets, context), context), context)
    // A template is the user's code, and can ask for anything, such as the time.
    return context.track(() => context.withHelpers(renderWith))
  }
  return { name: 'eta', cacheKey: data, compilers: { '.eta': { compile } } }
}

/** The names that a template sees. */
function scopeOf(data: Data, assets: Assets, context: Context): Data {
  const env = new Proxy((name: string) => context.env(name), {
    get: (_call, name) => context.env(String(name)),
    has: (_call, name) => context.env(String(name)) !== undefined,
  })
  const scope: Data = {
    assets,
    env,
    dataUri: assets.dataUri,
    read: context.read,
    get mode() {
      return context.mode
    },
  }
  for (const [name, value] of Object.entries(data)) {
    Object.defineProperty(scope, name, {
      value: typeof value === 'function' ? value.bind(context) : value,
      enumerable: true,
      writable: true,
    })
  }
  return scope
}

function render(Engine: typeof Eta, source: Source, scope: Data, context: Context): string {
  const engine = new Engine({
    useWith: true,
    autoTrim: false,
    // Entities mean nothing in a script or stylesheet.
    autoEscape: /\.(html?|svg|xml)$/.test(source.name),
    debug: true,
  })
  const run = (path: string, code: string, given: object): string => {
    const template = compileTemplate(engine, code, context, path === source.path ? undefined : path)
    const it = Object.create(scope, Object.getOwnPropertyDescriptors(given)) as object
    const nested = (name: string, passed: object = {}): string => {
      const inner = resolve(dirname(path), name)
      const found = [inner, `${inner}.eta`].find(context.exists) ?? context.find(name)?.path
      if (!found) throw new Error(`cannot find the template "${name}"`)
      return run(found, context.read(found), { ...given, ...passed })
    }
    // A template calls these on `this`: one for includes and layouts, and one with the line that threw.
    const RuntimeErr = (error: unknown, _code: string, line: number): never => {
      if (error instanceof AssetError && error.problem.location) throw error
      return context.fail(messageOf(error), { location: { file: path, line } })
    }
    return template.call(Object.assign(Object.create(engine), { render: nested, RuntimeErr }), it, { filepath: path })
  }
  return run(source.path, source.code, {})
}

/** Eta tells the line of an unclosed tag in its message alone, and that of bad JavaScript not at all. */
export function compileTemplate(engine: Eta, code: string, context: Context, file?: string): TemplateFunction {
  try {
    return engine.compile(code)
  } catch (error) {
    const [, what, line, column] = /^(.*) at line (\d+) col (\d+):/.exec(messageOf(error)) ?? []
    if (what) return context.fail(what, { location: { file, line: Number(line), column: Number(column) } })
    return context.fail(/\n\n(.*)/.exec(messageOf(error))?.[1] ?? messageOf(error), {
      location: { file, line: lineOfBadCode(engine, code) },
      hint: 'Look for a missing or extra bracket in this tag or an earlier one.',
    })
  }
}

function lineOfBadCode(engine: Eta, code: string): number | undefined {
  const body = engine.compileToString(code)
  try {
    new Script(`(function(){${body}\n})`, { filename: 'template' })
  } catch (error) {
    const line = Number(/^template:(\d+)/.exec((error as Error).stack ?? '')?.[1])
    const marks = [
      ...body
        .split('\n', line)
        .join('\n')
        .matchAll(/__eta\.line=(\d+)/g),
    ]
    return Number(marks.at(-1)?.[1] ?? 1)
  }
  return undefined
}
