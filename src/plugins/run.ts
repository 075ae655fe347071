import type { Socket } from 'node:net'
import type { Plugin, Session } from '../api/plugin.ts'
import { builtIn } from '../base/built-in.ts'
import { sha256 } from '../base/digest.ts'
import { checkOptions, MODE, type Mode, TEXT } from './options.ts'
import { execute, fillIn, mentions, type Program, readable, start } from './programs/launch.ts'
import { ARGV, declareInputs, PROGRAM_RULES, type ProgramOptions } from './programs/options.ts'

interface RunOptions extends ProgramOptions {
  /** A program and its arguments, run before each build. */
  before?: string[]
  /** The name of an asset that holds the standard output of `before`. */
  asset?: string
  /** Kept alive while files are watched. `before` then runs only once, ahead of it. */
  watch?: string[]
  /** Run after each build that succeeded. With `{outDir}` in it, only after one that was written. */
  after?: string[]
  /** Limits it all to one mode. */
  mode?: Mode
}

/** What the plugin holds for one app. */
interface App {
  watcher?: Program
  output?: Buffer
  /** How the watcher ended, until a build has reported it. */
  loss?: string
}

/**
 * Runs programs around a build.
 *
 * @example run({ before: ['node', 'scripts/icons.js'], dependsOn: 'icons' })
 */
export function run(options: RunOptions): Plugin {
  const rules = { before: ARGV, asset: TEXT, watch: ARGV, after: ARGV, mode: MODE }
  checkOptions('run', options, { ...rules, ...PROGRAM_RULES }, conflictIn)
  const { before, asset, watch, after, mode, env, timeout } = options
  const apps = new Map<string, App>()
  const keyOf = (app: Pick<Session, 'root' | 'mode'>): string => `${app.mode} ${app.root}`
  const applies = (app: Pick<Session, 'mode'>): boolean => mode === undefined || app.mode === mode

  const step = async (argv: string[], { root }: Session, keepsOutput = false): Promise<Buffer> => {
    const { stdout, stderr } = await execute({ argv, root, env, timeout })
    const said = [keepsOutput ? '' : readable(stdout), stderr].filter(Boolean).join('\n')
    // Standard output is left to `--json`.
    if (said && !options.quiet) process.stderr.write(`${said}\n`)
    return stdout
  }

  return builtIn<Plugin>({
    name: `run(${(before ?? watch ?? after)?.[0]})`,
    cacheKey: options,
    async buildStart(session) {
      const key = keyOf(session)
      const app: App = apps.get(key) ?? {}
      apps.set(key, app)
      if (!applies(session) || app.watcher) return
      if (before) app.output = await step(before, session, asset !== undefined)
      // Meanwhile the app may have closed, or another build may have started the watcher.
      if (!watch || !session.watching || apps.get(key) !== app) return
      app.watcher ??= keepWatch(watch, options, session, app)
      if (!app.watcher.child.pid) throw new Error(await app.watcher.ended)
    },
    plan(plan, context) {
      const app = apps.get(keyOf(context))
      if (!app || !applies(context)) return
      declareInputs(options, context)
      if (app.loss) context.warn(`a watcher stopped, and was started again: ${app.loss}`)
      app.loss = undefined
      const { output } = app
      if (asset && output) plan.addAsset(asset, { key: sha256(output), render: () => output })
    },
    async buildEnd({ outDir }, session) {
      if (!after || !applies(session) || (outDir === undefined && mentions(after, 'outDir'))) return
      await step(fillIn(after, { outDir: outDir ?? '' }), session)
    },
    async close(session) {
      const key = keyOf(session)
      const watcher = apps.get(key)?.watcher
      apps.delete(key)
      await watcher?.stop()
    },
  })
}

function conflictIn({ before, asset, watch, after }: RunOptions): string | undefined {
  if (!before && !watch && !after) return 'needs "before", "watch" or "after"'
  if (asset && !before) return 'needs "before", whose output "asset" holds'
  if (asset && watch) return 'takes "asset" or "watch", not both. Let the watcher write a file on the load path'
  return undefined
}

const KEPT_BYTES = 4000

/** Its input stays open, since watchers such as Tailwind's take the end of it as the sign to stop. */
function keepWatch(argv: string[], { env, quiet }: RunOptions, { root }: Session, app: App): Program {
  const watcher = start({ argv, root, env })
  const { child } = watcher
  let lastWords = Buffer.alloc(0)
  for (const stream of [child.stdout, child.stderr]) {
    stream.on('data', (chunk: Buffer) => {
      lastWords = Buffer.concat([lastWords, chunk]).subarray(-KEPT_BYTES)
      if (!quiet) process.stderr.write(chunk)
    })
  }
  // A watcher is no reason for the app to stay alive.
  for (const handle of [child, ...([child.stdin, child.stdout, child.stderr] as Socket[])]) handle.unref()
  void watcher.ended.then((failure = `"${argv[0]}" exited`) => {
    app.watcher = undefined
    app.loss = [failure, readable(lastWords)].filter(Boolean).join('\n\n')
  })
  return watcher
}
