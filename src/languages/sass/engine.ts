import type * as Sass from 'sass'
import type { Context } from '../../api/plugin.ts'

type Implementation = typeof Sass

/** Runs Sass: the native compiler when it works on this machine, else the one in JavaScript. */
export class SassEngine {
  readonly #chosen: string | object | undefined
  #loaded: Promise<Implementation> | undefined
  #compiler: Promise<Sass.AsyncCompiler> | undefined
  #users = 0

  constructor(chosen?: string | object) {
    this.#chosen = chosen
  }

  async implementation(context: Context): Promise<Implementation> {
    if (typeof this.#chosen === 'string') return unwrap(await context.load(this.#chosen))
    this.#loaded ??= this.#chosen ? Promise.resolve(unwrap(this.#chosen)) : this.#fastest()
    return this.#loaded
  }

  /** Options must be usable by both compilers, so their callbacks are synchronous. */
  async compile(sass: Implementation, code: string, options: Sass.StringOptions<'sync'>): Promise<Sass.CompileResult> {
    // In JavaScript the synchronous call is the faster one.
    if (!sass.info.includes('embedded')) return sass.compileString(code, options)
    this.#users++
    try {
      this.#compiler ??= sass.initAsyncCompiler()
      return await (await this.#compiler).compileStringAsync(code, options as object)
    } finally {
      // Files that are compiled side by side share one process, and none outlives its work.
      if (--this.#users === 0) {
        void this.#compiler?.then((compiler) => compiler.dispose()).catch(() => {})
        this.#compiler = undefined
      }
    }
  }

  async #fastest(): Promise<Implementation> {
    try {
      const embedded = unwrap(await import('sass-embedded'))
      this.#compiler = Promise.resolve(await embedded.initAsyncCompiler())
      return embedded
    } catch {
      return unwrap(await import('sass'))
    }
  }
}

function unwrap(module: object): Implementation {
  return ('compileString' in module ? module : (module as { default: object }).default) as Implementation
}
