// An existing app in TypeScript and CommonJS, whose tests and type check must pass with either package in place.

import { mkdtemp } from 'node:fs/promises'
import { join } from 'node:path'
import { beforeAll, describe, expect, inject, test } from 'vitest'
import { filesOf } from '../support/guides.ts'
import { NPM, withVersions, writeFiles } from '../support/packages.ts'
import { checkout, installed } from '../support/project.ts'
import { run } from '../support/run.ts'

const packages = inject('packages')
const NAMES = ['fastify-assets', 'fastify-assets-runtime']
const compilerOptions = { module: 'commonjs', target: 'es2020', strict: true, esModuleInterop: true }

const routeTests = (name) => `
  import { readFileSync } from 'node:fs'
  import { createAdaptorServer } from '@hono/node-server'
  import express from 'express'
  import Fastify from 'fastify'
  import forFastify, { type Assets, loadAssets } from '${name}'
  import forExpress, { type MiddlewareOptions } from '${name}/express'
  import { createAssets } from '${name}/helpers'
  import forHono from '${name}/hono'
  import { Hono } from 'hono'
  import request from 'supertest'

  const page = (assets: Assets) => assets.path('app.js')
  const APPS = {
    express: async (options: MiddlewareOptions) =>
      express().use(await forExpress(options)).get('/', (_req, res) => void res.send(page(res.locals.assets))),
    hono: async (options: MiddlewareOptions) =>
      createAdaptorServer(new Hono().use(await forHono(options)).get('/', (c) => c.html(page(c.var.assets)))),
    async fastify(options: MiddlewareOptions) {
      const app = Fastify().register(forFastify, options).get('/', async (_request, reply) => page(reply.locals.assets))
      await app.ready()
      return app.server
    },
  }
  const manifest = 'public/assets/manifest.json'

  describe.each(Object.entries(APPS))('%s', (_name, start) => {
    test('stub', async () => {
      const app = await start({ mode: 'stub', public: 'public' })
      await request(app).get('/').expect(200, '/assets/app.js')
      await request(app).get('/robots.txt').expect(200, 'robots')
    })
    test('release', async () => {
      const app = await start({ mode: 'production', manifest, fallthrough: true, plainUrls: 'redirect' })
      const { text: url } = await request(app).get('/')
      await request(app).get(url).expect(200, /hello/)
      await request(app).get('/assets/app.js').expect(302).expect('location', url)
      await request(app).get('/assets/manifest.json').expect(404)
    })
    test('development', () => expect(start({})).rejects.toThrow("mode: 'stub'"))
  })

  test('helpers', async () => {
    expect(page(await loadAssets({ mode: 'stub', origin: 'https://example.com' }))).toBe('https://example.com/assets/app.js')
    expect(page(createAssets(JSON.parse(readFileSync(manifest, 'utf8'))))).toMatch(/app-\\w{16}/)
    expect((await require('${name}/express')({ mode: 'stub' })).assets.path('a.png')).toBe('/assets/a.png')
  })`

/** Code that compiles without our packages. */
const OWN_CODE = `
  import express, { type Response } from 'express'
  import Fastify, { type FastifyReply } from 'fastify'
  import { Hono } from 'hono'

  interface Session { user: string }
  declare const session: Session
  const app = express().use((_req, res) => {
    res.locals = { user: 'a', assetsPath: '/static' }
    res.locals = session
    res.locals = {}
  })
  app.locals = { title: 'a' }
  export const typed = (res: Response<string, Session>) => { res.locals = session }
  export const mock: Partial<Response> = { locals: { user: 'a' } }

  export interface OwnReply extends FastifyReply { locals: Session }
  Fastify().get('/', (_request, reply) => (reply as OwnReply).locals.user)
  new Hono<{ Variables: Session }>().use(async (c) => c.set('user', c.var.user))`

const OWN_LOCALS = `
  import Fastify from 'fastify'
  interface Session { user: string }
  declare module 'fastify' {
    interface FastifyReply { locals: Session }
  }
  Fastify().get('/', (_request, reply) => reply.locals.user.trim())`

const useOf = (name) => `
  import express from 'express'
  import Fastify from 'fastify'
  import forFastify, { type Assets } from '${name}'
  import forExpress, { type AssetsMiddleware } from '${name}/express'
  import { createAssets } from '${name}/helpers'
  import forHono from '${name}/hono'
  import { Hono } from 'hono'

  export async function start(): Promise<Assets> {
    const middleware: AssetsMiddleware = await forExpress()
    express().use(middleware).get('/', (_req, res) => {
      // @ts-expect-error: there is no such helper
      res.locals.assets.scriptTags('app')
      // @ts-expect-error: there is no such asset
      res.locals.assets.scriptTag('ap')
      res.send(res.locals.assets.scriptTag('app'))
    })
    Fastify().get('/', (_request, reply) => reply.locals.assets.scriptTag('app'))
    new Hono().use(await forHono()).get('/', (c) => c.html(c.var.assets.scriptTag('app')))
    // @ts-expect-error: a manifest is required
    createAssets()
    return Fastify().register(forFastify, { mode: 'stub' }).assets
  }`

let project: string
// Jest sets NODE_ENV only if it is not set.
const node = (...args) => run(project, 'env', '-u', 'NODE_ENV', process.execPath, ...args)

beforeAll(async () => {
  project = await mkdtemp(join(packages.scratch, 'jest '))
  await writeFiles(project, {
    'package.json': JSON.stringify({ private: true, jest: { preset: 'ts-jest' } }),
    'tsconfig.json': JSON.stringify({ compilerOptions }),
    'assets.config.json': '{ "types": "assets.d.ts" }',
    'assets/app.js': 'console.log("hello")',
    'public/robots.txt': 'robots',
    ...filesOf('guides/testing.md', 'Jest, and tests without assets'),
    ...Object.fromEntries(NAMES.map((name, index) => [`src/routes-${index}.test.ts`, routeTests(name)])),
  })
  const types = ['@types/express', '@types/jest', '@types/node', '@types/supertest']
  const tools = await withVersions(
    'express',
    'fastify',
    'hono',
    '@hono/node-server',
    'jest',
    'ts-jest',
    'supertest',
    ...types,
  )
  await run(project, ...NPM, ...packages.packed, ...tools, 'typescript@5')
})

test('route tests pass under ts-jest, with no flag', async () => {
  const jest = async (pattern) => JSON.parse(await node('node_modules/jest/bin/jest.js', '--json', '-i', pattern))
  expect(await jest('app.test')).toMatchObject({ success: true, numPassedTests: 1 })
  await node('node_modules/.bin/assets', 'write')
  expect(await jest('routes')).toMatchObject({ success: true, numPassedTests: 20 })
})

test.each(NAMES)("Node's own require gets the ES modules of %s", async (name) => {
  const paths = await node(
    '-p',
    `['', '/express', '/hono', '/helpers'].map((path) => require.resolve('${name}' + path)) + ''`,
  )
  expect(paths).not.toContain('.cjs')
})

// hapi's test runner fails a run that leaves a new global.
test.each(NAMES)('%s sets no global', async (name) => {
  const code = `const before = new Set(Reflect.ownKeys(globalThis))
    require('${name}/express')({ mode: 'stub' }).then(() => {
      console.log(Reflect.ownKeys(globalThis).filter((key) => !before.has(key)))
    })`
  expect(await node('-e', code)).toMatch(/^\[\]\s*$/)
})

describe('the type check, with the libraries', () => {
  const FIVE = installed('typescript5/bin/tsc')
  const SEVEN = join(checkout, 'node_modules/typescript/bin/tsc')

  async function check(tsc, options, files) {
    const strictest = { noUncheckedIndexedAccess: true, exactOptionalPropertyTypes: true, skipLibCheck: false }
    const all = { ...compilerOptions, ...strictest, types: ['node'], noEmit: true, ...options }
    await writeFiles(project, {
      ...files,
      'check.json': JSON.stringify({ compilerOptions: all, files: Object.keys(files) }),
    })
    return node(tsc, '-p', 'check.json')
  }

  test.each([
    ['TypeScript 5, node10', FIVE, { moduleResolution: 'node10' }, 'ts'],
    ['TypeScript 5, node16, CommonJS', FIVE, { module: 'node16' }, 'ts'],
    ['TypeScript 5, node16, ES modules', FIVE, { module: 'node16' }, 'mts'],
    ['TypeScript 5, bundler', FIVE, { module: 'esnext', moduleResolution: 'bundler' }, 'ts'],
    ['TypeScript 7, nodenext, CommonJS', SEVEN, { module: 'nodenext' }, 'ts'],
  ])('passes under %s', async (_name, tsc, options, extension) => {
    await node('node_modules/.bin/assets', 'write')
    const uses = NAMES.map((name) => [
      `${name}.${extension}`,
      `/// <reference path="assets.d.ts" />${'\n'}${useOf(name)}`,
    ])
    expect(await check(tsc, options, { [`own.${extension}`]: OWN_CODE, ...Object.fromEntries(uses) })).toBe('')
  })

  test("passes with the app's own reply.locals", async () => {
    expect(await check(FIVE, {}, { 'locals.ts': `import 'fastify-assets'\n${OWN_LOCALS}` })).toBe('')
  })
})
