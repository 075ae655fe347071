import { describe, expect, onTestFinished, test } from 'vitest'
import assets from '../../src/express.ts'
import runtimeAssets from '../../src/runtime/express.ts'
import { startApp } from '../support/frameworks.ts'
import { project } from '../support/project.ts'
import { deployed } from '../support/releases.ts'

const ALL_NULL = Object.fromEntries(
  `allowedHosts config earlyHints endpoint eta from host insecureHttp liveReload manifest memory prefix preload public region
  serve token unknown views xAccelRedirect xSendfile`
    .split(/\s+/)
    .map((name) => [name, null]),
)

/** Returns the warnings, once the middleware has started and knows the project's script. */
async function warningsOf(mode, options, create = assets) {
  const site = deployed()
  await site.write()
  const warnings = []
  const logger = { ...console, info() {}, warn: (text) => warnings.push(text) }
  const middleware = await create({ root: site.root, mode, logger, ...options })
  onTestFinished(() => middleware.close())
  expect(middleware.assets.has('app.js')).toBe(true)
  return warnings
}

test.each([
  ['production', { mode: 'prod' }, '"mode" of fastify-assets must be "development", "production" or "stub"'],
  ['production', { memory: 'lots' }, '"memory" of fastify-assets must be a size'],
  ['development', { allowedHosts: ['dev.example', '*.example'] }, '"allowedHosts[1]" of fastify-assets is not a host'],
  ['development', { allowedHosts: 5 }, '"allowedHosts" of fastify-assets is not a host'],
  ['development', { public: true, liveReload: 'morf' }, /"liveReload".*"public"/s],
])('in %s, %j stops the start', async (mode, options, message) => {
  await expect(warningsOf(mode, options)).rejects.toThrow(message)
})

test('the runtime package refuses a wrong mode itself', async () => {
  await expect(warningsOf('prod', {}, runtimeAssets)).rejects.toThrow('must be "development", "production" or "stub"')
})

test.each([
  ['production', { preload: 'yes' }, '"preload" of fastify-assets must be true or false'],
  ['production', { serve: 'false' }, '"serve" of fastify-assets must be true or false'],
  ['production', { unknown: 'warning' }, '"unknown" of fastify-assets must be "error" or "warn"'],
  ['production', { liveReload: 'morf' }, '"liveReload" of fastify-assets must be true, false or "morph"'],
  ['development', { memory: 'lots' }, '"memory" of fastify-assets must be a size'],
])('in %s, %j starts with a warning', async (mode, options, message) => {
  expect(await warningsOf(mode, options)).toEqual([expect.stringContaining(message)])
})

describe.each(['development', 'production'])('in %s', (mode) => {
  test.each([
    ['null', ALL_NULL],
    ['undefined', Object.fromEntries(Object.keys(ALL_NULL).map((name) => [name, undefined]))],
    ["another plugin's options", { database: 'postgres', encapsulate: false }],
    ['values of every kind', { host: () => '', config: async () => ({}), memory: 0, liveReload: 1, public: '' }],
  ])('it starts without a warning for %s', async (_name, options) => {
    expect(await warningsOf(mode, options)).toEqual([])
  })
})

test('options may be inherited', async () => {
  const site = deployed()
  await site.write()
  const middleware = await assets(Object.create({ root: site.root, mode: 'production', prefix: '/shop' }))
  onTestFinished(() => middleware.close())
  expect(middleware.assets.path('app.js')).toMatch(/^\/shop\/assets\/app-/)
})

test("with the manifest option, a warning says that the config's host is not used", async () => {
  const app = project({ 'assets/app.js': 'log(1)' }, { host: 'https://cdn.test' })
  const manifest = 'public/assets/manifest.json'
  const warningsWith = async (options) => (await startApp('Express', app, 'production', options)).warnings()
  expect(await warningsWith({ manifest })).toEqual([expect.stringContaining('Pass the "host" option')])
  expect(await warningsWith({ manifest, host: 'https://cdn.test' })).toEqual([])
})
