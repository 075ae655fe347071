// The judge is a build with no cache, in a folder of its own. STEPS and SEED in the environment give a longer run.

import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readdirSync, readFileSync, rmdirSync, rmSync, symlinkSync } from 'node:fs'
import { dirname } from 'node:path'
import { expect, onTestFinished, test, vi } from 'vitest'
import { serve } from '../../src/commands/serve.ts'
import { command, project } from '../support/project.ts'
import { seeded } from '../support/random.ts'
import { projectFor } from './changing-project.ts'

const STEPS = Number(process.env.STEPS ?? 16)
const SEED = Number(process.env.SEED ?? 1)
const INSTALLED = ['fastify-assets', 'coffeescript', 'less', 'postcss', 'rtlcss', 'tailwindcss', '@tailwindcss/postcss']

/** Touches only what differs. */
function update(app, before, after) {
  for (const name of Object.keys(before.files).filter((name) => !(name in after.files))) {
    rmSync(app.path(name))
    for (let folder = dirname(app.path(name)); readdirSync(folder).length === 0; folder = dirname(folder))
      rmdirSync(folder)
  }
  app.edit(Object.fromEntries(Object.entries(after.files).filter(([name, text]) => before.files[name] !== text)))
  for (const [name, target] of Object.entries(after.links).filter(([name, target]) => before.links[name] !== target)) {
    rmSync(app.path(name), { force: true })
    symlinkSync(target as string, app.path(name))
  }
  return app
}

const checkOut = (state) => update(project({}).install(...INSTALLED), { files: {}, links: {} }, state)

/** The manifest, and each file that the judge wrote, as it is in `app`. */
function written(app, judge) {
  const names = judge.tree().filter((name) => name !== 'releases.json')
  const read = (path) => (existsSync(path) ? readFileSync(path, 'latin1') : 'absent')
  return Object.fromEntries(names.map((name) => [name, read(app.path(`public/assets/${name}`))]))
}

/** The client's state and the counts of changed modules depend on how long a server has run. */
const SINCE_START = /<script src="\/assets\/_live.*?<\/script>|\?t=\d+(?="\/\*hot)/g

/** Every file that a development server has, with its source map. */
async function served(url) {
  const get = async (name) => (await fetch(`${url}/${name}`)).text()
  const { assets } = JSON.parse(await get('manifest.json'))
  const names = Object.values<{ file; parts }>(assets).flatMap(({ file, parts = [] }) => [file, ...parts])
  const all = [...names, ...names.filter((name) => /\.(js|css)$/.test(name)).map((name) => `${name}.map`)]
  const texts = await Promise.all(all.map(async (name) => [name, (await get(name)).replace(SINCE_START, '')]))
  return { assets, ...Object.fromEntries(texts) }
}

/** A development server in a process of its own, so that a restart forgets what it has loaded. */
async function startServer(app) {
  const child = spawn(process.execPath, [command, 'serve', '--port', '0', '--json'], { cwd: app.root })
  const exited = once(child, 'exit')
  const stop = () => {
    child.kill()
    return exited
  }
  onTestFinished(stop)
  const server = { url: '', log: '', stop }
  child.stderr.on('data', (text) => {
    server.log += text
  })
  const [output] = await Promise.race([
    once(child.stdout, 'data'),
    exited.then(() => Promise.reject(new Error(server.log))),
  ])
  server.url = JSON.parse(output).url
  return server
}

async function restart(server, app) {
  await server.stop()
  return startServer(app)
}

async function compareWrites(app, judge, label) {
  const [cached, uncached] = await Promise.all([
    app.cli('write', '--json'),
    judge.write({ cache: false }).catch((error) => error),
  ])
  if (uncached instanceof Error) {
    expect(uncached.message, label).toContain('cannot find "./absent"')
    expect(cached.stderr, label).toContain(uncached.message)
    return 'failed'
  }
  expect(cached.code, `${label}\n${cached.stderr}`).toBe(0)
  expect(written(app, judge), label).toEqual(written(judge, judge))
  // Only this folder has a history.
  const warnings = JSON.parse(cached.stdout).warnings.filter(({ kind }) => kind !== 'long log')
  expect(warnings, label).toEqual(JSON.parse(JSON.stringify(uncached.warnings)))
  return JSON.parse(cached.stdout).cached > 0 ? 'reused' : 'rebuilt'
}

async function compareServers(server, judge, label) {
  const starting = serve({ root: judge.root, host: '127.0.0.1', port: 0, onProblem() {} })
  const [running, fresh] = await Promise.all([
    served(server.url),
    starting.then(({ url, close }) => served(url).finally(close)),
  ])
  expect(running, label).toEqual(fresh)
}

test(`after each of ${STEPS} random changes, the cache and a running server give what a fresh build gives`, {
  timeout: 60_000 + STEPS * 20_000,
}, async () => {
  onTestFinished(() => void vi.unstubAllEnvs())
  const random = seeded(SEED)
  const choices = {}
  let state = projectFor(choices)
  const useEnv = () => {
    for (const [name, value] of Object.entries(state.env)) vi.stubEnv(name, value)
  }
  useEnv()
  const app = checkOut(state)
  await app.cli('write')
  let server = await startServer(app)
  const outcomes = { failed: 0, reused: 0, rebuilt: 0 }
  let remaining = []

  for (let step = 1; step <= STEPS; step++) {
    // Each choice has its turn before any has a second one.
    if (remaining.length === 0) remaining = [...state.choices]
    const isBroken = state.files['assets/second.js'].includes('absent')
    const [choice] = isBroken ? ['break module'] : remaining.splice(random(remaining.length), 1)
    // Going back to an earlier value meets the entries that were stored for it.
    const earlier = choices[choice] ?? 0
    choices[choice] = earlier > 0 && random(3) === 0 ? earlier - 1 : earlier + 1
    const label = `step ${step} with seed ${SEED}: ${choice}`
    const before = state
    state = projectFor(choices)
    update(app, before, state)
    useEnv()

    if (choice.startsWith('restart')) {
      await served(server.url)
      // A server that found everything in the cache has not loaded the package, and may go on.
      if (server.log.includes('Restart the process')) server = await restart(server, app)
    } else if (choice.startsWith('env')) {
      server = await restart(server, app)
    }
    const judge = checkOut(state)
    outcomes[await compareWrites(app, judge, label)]++
    await compareServers(server, judge, label)
    expect(server.log, label).not.toContain('Restart the process')
    rmSync(judge.root, { recursive: true })
  }
  // Without these, a project that never builds or a cache that never hits would pass.
  expect(outcomes.failed).toBeLessThan(STEPS / 8)
  expect(outcomes.reused).toBeGreaterThan(STEPS * 0.75)
})
