// The plugin beside the plugins and habits of real Fastify apps.

import helmet from '@fastify/helmet'
import rateLimit from '@fastify/rate-limit'
import fastifyStatic from '@fastify/static'
import view from '@fastify/view'
import ejs from 'ejs'
import Fastify from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import assets from '../../src/index.ts'
import { project, urlsIn } from '../support/project.ts'
import { deployed } from '../support/releases.ts'

describe.each(['development', 'production'])('in %s, a template has the helpers with its nonce', (mode) => {
  const shared = { user: 'shared' }
  const render = (_request, reply) => reply.view('page.ejs')
  const assigning = (locals) => (app) =>
    app.addHook('preHandler', async (_request, reply) => {
      reply.locals = locals()
    })
  const cases = {
    'after a hook has replaced locals': assigning(() => ({ user: 'one' })),
    'when all requests share one object': assigning(() => shared),
    'when that object is frozen': assigning(() => Object.freeze({})),
    'when an earlier hook throws': (app) =>
      app
        .setErrorHandler((_error, request, reply) => render(request, reply))
        .addHook('onRequest', () => Promise.reject(new Error('no'))),
    'when an earlier hook passes to the 404 handler': (app) =>
      app.setNotFoundHandler(render).addHook('onRequest', (_request, reply) => reply.callNotFound()),
    'when an earlier preHandler hook answers': (app) =>
      app.addHook('preHandler', async (request, reply) => render(request, reply)),
  }

  async function start(arrange, warnings = []) {
    const site = project({ 'assets/app.js': 'log(1)', 'views/page.ejs': "<%- assets.scriptTag('app') %>" })
    await site.write()
    const app = Fastify({ logger: { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } } })
    onTestFinished(() => app.close())
    await app.register(helmet, { enableCSPNonces: true })
    await arrange(app, {
      addAssets: (scope, options?) => scope.register(assets, { root: site.root, mode, ...options }),
      addView: (scope) => scope.register(view, { engine: { ejs }, root: site.path('views') }),
    })
    return app
  }

  async function expectNonces(app) {
    for (const { body, headers } of await Promise.all([app.inject('/'), app.inject('/')])) {
      const [, nonce] = /script-src [^;]*'nonce-(\w+)'/.exec(headers['content-security-policy'])
      expect(body).toMatch(new RegExp(`^<script src="/assets/app.* nonce="${nonce}"`))
    }
  }

  describe.each(['before', 'after'])('registered %s @fastify/view', (order) => {
    test.each(Object.keys(cases))('%s', async (name) => {
      const app = await start(async (app, { addAssets, addView }) => {
        cases[name](app)
        for (const add of order === 'before' ? [addAssets, addView] : [addView, addAssets]) await add(app)
        app.get('/', render)
      })
      await expectNonces(app)
    })

    test('in the 404 handler', async () => {
      const app = await start(async (app, { addAssets, addView }) => {
        for (const add of order === 'before' ? [addAssets, addView] : [addView, addAssets]) await add(app)
        app.setNotFoundHandler(render)
      })
      await expectNonces(app)
    })

    test('from the nearest of two projects', async () => {
      const app = await start(async (app, { addAssets, addView }) => {
        if (order === 'after') await addView(app)
        await app.register(async (child) => {
          await addAssets(child)
          child.get('/', render)
        })
        await addAssets(app, { prefix: '/outer' })
        if (order === 'before') await addView(app)
      })
      await expectNonces(app)
    })
  })

  test('when the app has declared locals itself, and an earlier hook has filled them', async () => {
    const app = await start(async (app, { addAssets, addView }) => {
      app.decorateReply('locals', null).addHook('onRequest', async (_request, reply) => {
        reply.locals = { user: 'early' }
      })
      await addAssets(app)
      await addView(app)
      app.get('/', render).get('/user', (_request, reply) => reply.locals.user)
    })
    await expectNonces(app)
    expect((await app.inject('/user')).body).toBe('early')
  })

  test('when an earlier onRequest hook answers, if @fastify/view comes later', async () => {
    const app = await start(async (app, { addAssets, addView }) => {
      await addAssets(app.addHook('onRequest', async (request, reply) => render(request, reply)))
      await addView(app)
    })
    await expectNonces(app)
  })

  test('or else, if both that hook and @fastify/view come first, the log says which order works', async () => {
    const warnings = []
    const app = await start(async (app, { addAssets, addView }) => {
      await addView(app.addHook('onRequest', async (request, reply) => render(request, reply)))
      await addAssets(app)
    }, warnings)
    expect((await app.inject('/')).statusCode).toBe(500)
    expect(warnings).toContainEqual(expect.stringContaining('register fastify-assets before that hook'))
  })

  test('in a child plugin, when @fastify/view comes later in the parent', async () => {
    const app = await start(async (app, { addAssets, addView }) => {
      await app.register(async (child) => {
        await addAssets(child)
        child.get('/', render)
      })
      await addView(app)
    })
    await expectNonces(app)
  })
})

test("the app's own locals stay, and so does an assets of its own", async () => {
  const before = (server) =>
    server.get('/locals', (_request, reply) => {
      const mine = { user: 'a' }
      reply.locals = mine
      mine.later = 'b'
      reply.locals.assets = 'own'
      return reply.locals
    })
  const { text } = await deployed().serve('production', { before })
  expect(JSON.parse(await text('/locals'))).toEqual({ user: 'a', later: 'b', assets: 'own' })
})

test("the app's own synchronous reply.render stays synchronous in development", async () => {
  const before = (server) =>
    server
      .decorateReply('render', (name) => `rendered ${name}`)
      .get('/api', (_request, reply) => ({ text: reply.render('x').toUpperCase() }))
  const { text } = await deployed().serve('development', { before })
  for (const _time of [1, 2]) expect(await text('/api')).toBe('{"text":"RENDERED X"}')
})

test('a rate limit does not count the files of development, and routeOptions reach the routes', async () => {
  const parts = Array.from({ length: 120 }, (_, index) => [`assets/l/${index}.js`, `log(${index})`])
  const app = project({ 'assets/app.js': '//= require_tree ./l', ...Object.fromEntries(parts) })
  const statusesWith = async (options) => {
    const before = (server) => server.register(rateLimit, { max: 100 })
    const { get, text } = await app.serve('development', {
      before,
      page: (helpers) => helpers.scriptTag('app'),
      ...options,
    })
    return new Set(await Promise.all(urlsIn(await text('/')).map(async (url) => (await get(url)).status)))
  }
  expect(await statusesWith({})).toEqual(new Set([200]))
  expect(await statusesWith({ routeOptions: { config: { rateLimit: { max: 5 } } } })).toEqual(new Set([200, 429]))
})

test("a hook that changes a file's status takes its cache headers away", async () => {
  const app = deployed()
  const before = (server) => server.addHook('onSend', async (_request, reply) => reply.code(503) && 'maintenance')
  const { get } = await app.serve('production', { before })
  const reply = await get(`/assets/${app.file('app.js')}`)
  expect([reply.status, reply.headers.get('cache-control'), await reply.text()]).toEqual([
    503,
    'no-store',
    'maintenance',
  ])
})

test.each([
  ['/assets/:id', 1],
  ['/assets/:id(^\\d+$)', 0],
  ['/assets/list', 0],
  ['/:page', 0],
])('a route %s gets %d warnings that it hides the files', async (url, count) => {
  const warnings = []
  const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
  await deployed().serve('production', { fastify: { logger }, before: (server) => void server.get(url, () => '') })
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('another "prefix"')))
})

describe("the app's own @fastify/static over public/", () => {
  async function start(options, more = (_server, _app) => {}) {
    const app = deployed({}, { sourceMaps: 'hidden' })
    const warnings = []
    const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
    const before = async (server) => {
      await server.register(fastifyStatic, { root: app.path('public'), ...options })
      more(server, app)
    }
    const { get } = await app.serve('production', { before, fastify: { logger } })
    return { app, get, warnings }
  }

  test.each([{}, { wildcard: false }, { prefix: '/public/' }, { prefix: '/public/', wildcard: false }])(
    'with %j sends neither the log nor a hidden map',
    async (options) => {
      const { app, get } = await start(options)
      const statusOf = async (name) => (await get(`${options.prefix ?? '/'}assets/${name}`)).status
      expect(await statusOf(app.file('app.js'))).toBe(200)
      expect(await statusOf('releases.json')).toBe(404)
      expect(await statusOf(`${app.file('app.js')}.map`)).toBe(404)
    },
  )

  test('gets a warning at the start if it answers in our place', async () => {
    expect((await start({ wildcard: false })).warnings).toEqual([expect.stringContaining('globIgnore')])
    expect((await start({ wildcard: false, globIgnore: ['assets/**'] })).warnings).toEqual([])
    expect((await start({})).warnings).toEqual([])
  })

  test("does not stop the app's own route from sending a hidden map", async () => {
    const { get } = await start({}, (server, app) =>
      server.get('/maps/*', (_request, reply) => reply.sendFile(`assets/${app.file('app.js')}.map`)),
    )
    expect((await get('/maps/app')).status).toBe(200)
  })
})
