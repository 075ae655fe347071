import type { ChildProcess } from 'node:child_process'
import { createRequire } from 'node:module'
import type { Socket } from 'node:net'
import { dirname, join } from 'node:path'
import type * as Sass from 'sass'
import type { Context } from '../../api/plugin.ts'
import { packageFolder } from '../../base/shipped.ts'

type Implementation = typeof Sass

/** Runs Sass: the native compiler when it works on this machine, else the one in JavaScript. */
export class SassEngine {
  /** Whether the native compiler's process is kept for the next edit, which then compiles a sixth faster. */
  staysRunning = false
  readonly #chosen: string | object | undefined
  #loaded: Promise<Implementation> | undefined
  #compiler: Promise<Sass.AsyncCompiler> | undefined
  #users = 0
  #watched: ChildProcess | undefined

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
      const compiler = await this.#compiler
      holdProcess(compiler, true)
      return await compiler.compileStringAsync(code, options as object)
    } finally {
      // Files that are compiled side by side share one process.
      if (--this.#users === 0) await this.#rest()
    }
  }

  /** Ends the native compiler's process. */
  stop(): void {
    void this.#compiler?.then((compiler) => compiler.dispose()).catch(() => {})
    this.#compiler = undefined
    this.#watched = undefined
  }

  async #rest(): Promise<void> {
    const compiler = await this.#compiler?.catch(() => undefined)
    if (this.#users > 0) return
    const child = this.staysRunning && compiler ? holdProcess(compiler, false) : undefined
    if (child?.exitCode !== null || child.signalCode !== null || child.killed) return this.stop()
    if (this.#watched === child) return
    this.#watched = child
    // If it has just died, a write fails before the exit is known. That exit then fails the compile.
    child.stdin?.on('error', () => {})
    child.once('exit', () => this.#watched === child && this.stop())
  }

  async #fastest(): Promise<Implementation> {
    try {
      const embedded = loadEmbedded()
      this.#compiler = Promise.resolve(await embedded.initAsyncCompiler())
      return embedded
    } catch {
      return unwrap(await import('sass'))
    }
  }
}

/** Sets whether the compiler keeps Node from exiting. Returns its process, unless sass-embedded no longer shows that. */
function holdProcess(compiler: Sass.AsyncCompiler, holds: boolean): ChildProcess | undefined {
  const child = (compiler as { process?: ChildProcess }).process
  if (!child?.stdio) return undefined
  for (const handle of [child, ...(child.stdio as unknown as Socket[])]) handle[holds ? 'ref' : 'unref']()
  return child
}

/** Our copy of sass-embedded's JavaScript is one file, and so loads faster. It must match the installed compiler. */
function loadEmbedded(): Implementation {
  const require = createRequire(import.meta.url)
  const manifest = join(dirname(require.resolve('sass-embedded')), '../../package.json')
  const copy: Implementation = require(join(packageFolder(), 'dist/sass-host.cjs'))
  return copy.info.endsWith(`\t${require(manifest).version}`) ? copy : require('sass-embedded')
}

function unwrap(module: object): Implementation {
  return ('compileString' in module ? module : (module as { default: object }).default) as Implementation
}
