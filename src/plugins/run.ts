import type { Socket } from 'node:net'
import * as z from 'zod/mini'
import type { Plugin, Session } from '../api/plugin.ts'
import { builtIn } from '../base/built-in.ts'
import { sha256 } from '../base/digest.ts'
import { allOptional, text } from '../base/schemas.ts'
import { checkOptions, mode } from './check-options.ts'
import { execute, fillIn, mentions, type Program, readable, start } from './programs/launch.ts'
import { argv, declareInputs, type ProgramOptions, programOptions } from './programs/options.ts'

const schema = allOptional({
  /** A program and its arguments, run before each build. */
  before: argv,
  /** The name of an asset that holds the standard output of `before`. */
  asset: text,
  /** Kept alive while files are watched. `before` then runs only once, ahead of it. */
  watch: argv,
  /** Run after each build that succeeded. With `{outDir}` in it, only after one that was written. */
  after: argv,
  /** Limits it all to one mode. */
  mode,
  ...programOptions,
}).check(
  z.refine(({ before, watch, after }) => before ?? watch ?? after, 'needs "before", "watch" or "after"'),
  z.refine(({ asset, before }) => !asset || before, 'needs "before", whose output "asset" holds'),
  z.refine(
    ({ asset, watch }) => !(asset && watch),
    'takes "asset" or "watch", not both. Let the watcher write a file on the load path',
  ),
)

// Without the intersection, editors would not show the comments on the shared options.
type RunOptions = z.infer<typeof schema> & ProgramOptions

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
  checkOptions('run', options, schema)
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
