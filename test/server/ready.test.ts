// Start-up while the config or the first build is slow, and the helper that waits for a build.

import Fastify from 'fastify'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { createAssets } from '../../helpers/index.ts'
import assets from '../../src/index.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { gate } from '../support/gate.ts'
import { project } from '../support/project.ts'

const FILES = { 'assets/app.js': 'log(1)' }

/** Registers the plugin under Fastify's default limit of 10 s, on a clock that only the test moves. */
async function slowStart(options = {}) {
  const [configStarted, config, buildStarted, build] = [gate(), gate(), gate(), gate()]
  const plugins = [{ name: 'slow', transformFile: () => buildStarted.open() ?? build.opened }]
  const loadConfig = () => configStarted.open() ?? config.opened.then(() => ({ plugins }))
  const warnings = []
  const app = Fastify({ logger: { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } } })
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout', 'performance'] })
  onTestFinished(async () => {
    vi.useRealTimers()
    config.open()
    build.open()
    await app.close()
  })
  app.register(assets, { root: project(FILES).root, mode: 'development', config: loadConfig, ...options })
  app.get('/', (_request, reply) => reply.locals.assets.path('app.js'))
  const outcome = Promise.resolve(app.ready()).then(
    () => 'started',
    (error) => error.message,
  )
  await configStarted.opened
  return {
    app,
    warnings,
    outcome,
    async loadConfigAfter(time) {
      await vi.advanceTimersByTimeAsync(time)
      config.open()
      await buildStarted.opened
    },
    finishBuild() {
      vi.useRealTimers()
      build.open()
    },
  }
}

/** The app has started, and its first build is still running after 11 s. */
async function stillBuilding(options?) {
  const start = await slowStart(options)
  await start.loadConfigAfter(0)
  await vi.advanceTimersByTimeAsync(11_000)
  expect(await start.outcome).toBe('started')
  return start
}

describe('while the first build outlasts the start', () => {
  test('a helper says so, and ready() waits for the build', async () => {
    const { app, finishBuild } = await stillBuilding()
    expect(() => app.assets.path('app.js')).toThrow(/first build is still running.*await app\.assets\.ready\(\)/)
    const path = app.assets.ready().then(() => app.assets.path('app.js'))
    finishBuild()
    expect(await path).toBe('/assets/app.js')
  })

  test('a request waits for the build', async () => {
    const { app, finishBuild, warnings } = await stillBuilding()
    const reply = app.inject('/').then(({ body }) => body)
    finishBuild()
    expect(await reply).toBe('/assets/app.js')
    expect(warnings).toEqual([])
  })

  test('helpers that may not throw log the reason once', async () => {
    const { app, warnings } = await stillBuilding({ unknown: 'warn' })
    expect(app.assets.has('app.js')).toBe(false)
    expect(app.assets.path('app.js')).toBe('/assets/app.js')
    expect(warnings).toEqual([expect.stringContaining('first build is still running')])
  })
})

test('Fastify starts when the config takes 6 s and the build 6 s more', async () => {
  const { loadConfigAfter, outcome } = await slowStart()
  await loadConfigAfter(6000)
  await vi.advanceTimersByTimeAsync(6000)
  expect(await outcome).toBe('started')
})

test('the helpers work at start-up when the config takes 2 s and the build 4.5 s more', async () => {
  const { app, loadConfigAfter, finishBuild, outcome } = await slowStart()
  const path = outcome.then(() => app.assets.path('app.js'))
  await loadConfigAfter(2000)
  await vi.advanceTimersByTimeAsync(4500)
  finishBuild()
  expect(await path).toBe('/assets/app.js')
})

test('a config that alone outlasts the limit gets a message that names the config and the limit', async () => {
  const { outcome } = await slowStart()
  await vi.advanceTimersByTimeAsync(11_000)
  expect(await outcome).toMatch(/config did not load within Fastify's "pluginTimeout" of 10000 ms.*Raise/s)
})

test('without a limit, start-up waits for the build', async () => {
  const { server } = await project(FILES).serve('development', { fastify: { pluginTimeout: 0 } })
  expect(server.assets.has('app.js')).toBe(true)
})

describe.each(FRAMEWORKS)('%s', (framework) => {
  test('ready() brings an edit to the helpers outside a request', async () => {
    const app = project(FILES)
    const { assets } = await startApp(framework, app, 'development')
    expect(assets.has('app.js')).toBe(true)
    app.edit({ 'assets/new.txt': 'new' })
    await assets.forPage().ready()
    expect(assets.source('new.txt')).toBe('new')
  })

  test("a response's ready() brings an edit that was made during the request", async () => {
    const app = project(FILES)
    const handler = async (helpers) => {
      app.edit({ 'assets/new.txt': 'new' })
      await helpers.ready()
      return { body: helpers.source('new.txt') }
    }
    const { text } = await startApp(framework, app, 'development', { routes: { '/new': handler } })
    expect(await text('/new')).toBe('new')
  })
})

test("a response's ready() does not lose a nonce that is set later", async () => {
  const before = (server) =>
    server.get('/late', async (_request, reply) => {
      await reply.locals.assets.ready()
      reply.cspNonce = 'late'
      return reply.locals.assets.scriptTag('app')
    })
  const { text } = await project(FILES).serve('development', { before })
  expect(await text('/late')).toContain('nonce="late"')
})

test('in production and without a server, ready() resolves at once', async () => {
  const app = project(FILES)
  const { server } = await app.serve('production')
  for (const helpers of [server.assets, createAssets(app.manifest())])
    expect(await Promise.race([helpers.ready(), Promise.resolve('pending')])).toBeUndefined()
})
