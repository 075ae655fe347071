import type { ChildProcess } from 'node:child_process'
import { createRequire } from 'node:module'
import type * as Sass from 'sass'
import type { Context } from '../../api/plugin.ts'
import { processEnded } from '../../base/native-tools.ts'

type Implementation = typeof Sass

const USE_JAVASCRIPT = `set "sass: { implementation: 'sass' }" in the config, which needs no native code.`

/** Runs Sass: the native compiler if it is installed, else the one in JavaScript. */
export class SassEngine {
  readonly #chosen: string | object | undefined
  /** The native compiler's process. Files that are compiled side by side share it, and the last of them ends it. */
  #shared: { compiler: Promise<Sass.AsyncCompiler>; users: number } | undefined

  constructor(chosen?: string | object) {
    this.#chosen = chosen
  }

  async implementation(context: Context): Promise<Implementation> {
    if (this.#chosen) return unwrap(typeof this.#chosen === 'string' ? await context.load(this.#chosen) : this.#chosen)
    try {
      return createRequire(import.meta.url)('sass-embedded')
    } catch {
      return unwrap(await import('sass'))
    }
  }

  /** Options must be usable by both compilers, so their callbacks are synchronous. */
  async compile(sass: Implementation, code: string, options: Sass.StringOptions<'sync'>): Promise<Sass.CompileResult> {
    // In JavaScript the synchronous call is the faster one.
    if (!sass.info.includes('embedded')) return sass.compileString(code, options)
    this.#shared ??= { compiler: startCompiler(sass), users: 0 }
    const shared = this.#shared
    shared.users++
    try {
      return await (await shared.compiler).compileStringAsync(code, options as object)
    } catch (error) {
      if (!String(error).includes('Dispatcher closed')) throw error
      if (this.#shared === shared) this.#shared = undefined
      throw processEnded('Sass', USE_JAVASCRIPT)
    } finally {
      if (--shared.users === 0) {
        if (this.#shared === shared) this.#shared = undefined
        void shared.compiler.then((compiler) => compiler.dispose()).catch(() => {})
      }
    }
  }
}

/** sass-embedded does not listen for errors of its process or its pipe, so Node would end the app on the first one. */
async function startCompiler(sass: Implementation): Promise<Sass.AsyncCompiler> {
  const compiler = await sass.initAsyncCompiler()
  const child = (compiler as { process?: ChildProcess }).process
  for (const emitter of [child, child?.stdin]) emitter?.on('error', () => {})
  if (child && child.pid === undefined) throw processEnded('Sass', USE_JAVASCRIPT)
  return compiler
}

function unwrap(module: object): Implementation {
  return ('compileString' in module ? module : (module as { default: object }).default) as Implementation
}
