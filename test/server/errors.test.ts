// What development answers when a route or a view fails.

import { createRequire } from 'node:module'
import { join } from 'node:path'
import view from '@fastify/view'
import { createAdaptorServer } from '@hono/node-server'
import compression from 'compression'
import ejs from 'ejs'
import { Eta } from 'eta'
import express from 'express'
import express4 from 'express4'
import Fastify from 'fastify'
import handlebars from 'handlebars'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { Liquid } from 'liquidjs'
import nunjucks from 'nunjucks'
import pug from 'pug'
import { describe, expect, onTestFinished, test } from 'vitest'
import expressAssets from '../../src/express.ts'
import honoAssets from '../../src/hono.ts'
import fastifyAssets from '../../src/index.ts'
import { listen, raw } from '../support/http.ts'
import { project } from '../support/project.ts'

const AS_PAGE = { accept: 'text/html' }
const QUIET = { info() {}, warn() {}, error() {} }
const ENTITIES = { '&quot;': '"', '&#39;': "'", '&lt;': '<', '&gt;': '>', '&amp;': '&' }

/** The error that a page's overlay is to show. */
function failureIn({ body }) {
  const json = /data-failure="([^"]+)"/.exec(String(body))?.[1]
  return json && JSON.parse(json.replace(/&#?\w+;/g, (entity) => ENTITIES[entity]))
}

const ENGINES = {
  eta: (views) => new Eta({ views }),
  ejs: () => ejs,
  pug: () => pug,
  nunjucks: () => nunjucks,
  handlebars: () => handlebars,
  liquid: (root) => new Liquid({ root, strictVariables: true, extname: '.liquid' }),
}

// In each, the fault is on the line that says BAD.
const BROKEN_VIEWS = [
  ['eta', 'a missing value', { page: '<p>\n<%= it.site.name %>\n<%= it.user.name %> BAD\n</p>' }],
  ['eta', 'a line of a long tag', { page: '<% const a = 1\n const b = 2\n nope() // BAD\n%>' }],
  ['eta', 'bad JavaScript', { page: '<p>\n<%= it.site.name %>\n<%= it.site..name %> BAD\n<%= 1 %>' }],
  ['eta', 'an open tag', { page: '<p>\n<%= it.site.name %>\n<b><%= it.site.name BAD' }],
  ['eta', 'an unknown asset', { page: '<p>\n<%~ it.assets.scriptTag("app") %>\n<%~ it.assets.scriptTag("ap") %> BAD' }],
  ['eta', 'a partial', { page: '<p>\n<%~ include("./part") %>', part: '<i>\n<b>\n<%= nope %> BAD' }],
  ['eta', 'bad JavaScript in a partial', { page: '<%~ include("./part") %>', part: '<i>\n<%= 1 + %> BAD' }],
  ['ejs', 'a missing value', { page: '<p>\n<%= site.name %>\n<%= user.name %> BAD\n</p>' }],
  ['ejs', 'bad JavaScript', { page: '<%# a note %>\n<%- site.name %>\n<%= site..name %> BAD\n<%= 1 %>' }],
  ['ejs', 'a partial', { page: '<p>\n<%- include("part") %>', part: '<i>\n<b>\n<%= nope %> BAD' }],
  [
    'ejs',
    'an open tag in a partial',
    { page: '<p>\n<%- include("part") %>', part: '<%= 1 %>\n<b>\n<%= site.name BAD' },
  ],
  ['ejs', 'bad JavaScript in a partial', { page: '<p>\n<%- include("part") %>', part: '<i>\n<b>\n<%= 1 + %> BAD' }],
  ['pug', 'an open bracket at the end', { page: 'p\np(title="BAD" a= site\n' }],
  ['pug', 'a missing value', { page: 'p\n  b= site.name\n  i(title="BAD")= user.name' }],
  ['pug', 'bad syntax', { page: 'p\n  b= site.name\n  i(title="BAD")= site..name\np' }],
  ['nunjucks', 'bad syntax', { page: '<p>\n{{ site.name }}\n{% fi site %} BAD\n</p>' }],
  ['nunjucks', 'a missing function', { page: '<p>\n{{ site.name }}\n{{ nope() }} BAD\n</p>' }],
  ['handlebars', 'bad syntax', { page: '<p>\n{{ site.name }}\n{{ site.name } BAD\n</p>' }],
  ['handlebars', 'a missing helper', { page: '<p>nope\n{{ site.name }}\n{{ nope 1 }} BAD\n</p>' }],
  ['liquid', 'a missing value', { page: '<p>\n{{ site.name }}\n{{ user.name }} BAD\n</p>' }],
  ['liquid', 'a partial', { page: '<p>\n{% include "part" %}', part: '<i>\n<b>\n{% fi %} BAD' }],
] as const

function siteWith(engine, views) {
  const files = Object.entries(views).map(([name, text]) => [`views/${name}.${engine}`, text])
  const [faulty] = files.find(([, text]) => text.includes('BAD'))
  const line = Object.fromEntries(files)[faulty].split('BAD')[0].split('\n').length
  const app = project({
    'assets/app.js': 'log(1)',
    [`views/other.${engine}`]: 'one\ntwo\nthree',
    ...Object.fromEntries(files),
  })
  return { app, place: new RegExp(`^${faulty}:${line}\\b.*^> ${line} \\| [^\\n]*BAD`, 'ms') }
}

test.each(BROKEN_VIEWS)('@fastify/view with %s: the frame shows %s', async (engine, _fault, views) => {
  const { app, place } = siteWith(engine, views)
  const root = app.path('views')
  const server = Fastify()
  onTestFinished(() => server.close())
  const options = engine === 'ejs' ? { views: [root] } : {}
  await server.register(view, { engine: { [engine]: ENGINES[engine](root) }, root, options })
  await server.register(fastifyAssets, { root: app.root })
  server.get('/', (_request, reply) => reply.view(`page.${engine}`, { site: { name: 'Shop' } }))
  const failure = failureIn(await server.inject({ url: '/', headers: AS_PAGE }))
  expect(failure.frame).toMatch(place)
  expect(failure.message).not.toContain(app.root)
})

test.each(BROKEN_VIEWS.filter(([engine]) => ['ejs', 'pug', 'nunjucks', 'liquid'].includes(engine)))(
  'Express with %s: the frame shows %s',
  async (engine, _fault, views) => {
    const { app, place } = siteWith(engine, views)
    const server = express().set('views', app.path('views')).set('env', 'test')
    if (engine === 'nunjucks') nunjucks.configure(app.path('views'), { express: server })
    else if (engine === 'liquid') server.engine(engine, ENGINES.liquid(app.path('views')).express())
    else server.engine(engine, ENGINES[engine]().__express)
    server.use(await expressAssets({ root: app.root, logger: QUIET }))
    server.get('/', (_request, response) => response.render(`page.${engine}`, { site: { name: 'Shop' } }))
    expect(failureIn(await raw(await listen(server), '/', AS_PAGE)).frame).toMatch(place)
  },
)

/** Each starts an app whose route `/` calls `work`. With `ownReply`, the app's error handler sends that. */
const APPS = {
  async Fastify(options, work, ownReply?) {
    const server = Fastify()
    await server.register(fastifyAssets, options)
    if (ownReply)
      server.setErrorHandler((_error, _request, reply) => reply.code(500).type(ownReply.type).send(ownReply.body))
    await server.get('/', work).ready()
    return server.server
  },
  Express: (...args) => onExpress(express, ...args),
  'Express 4': (...args) => onExpress(express4, ...args),
  async Hono(options, work, ownReply?) {
    const server = new Hono()
      .use(await honoAssets({ ...options, logger: QUIET }), compress({ threshold: 1 }))
      .get('/', work)
    const body = typeof ownReply?.body === 'string' ? ownReply.body : JSON.stringify(ownReply?.body)
    if (ownReply) server.onError((_error, context) => context.body(body, 500, { 'content-type': ownReply.type }))
    return createAdaptorServer({ fetch: server.fetch })
  },
}

async function onExpress(create, options?, work?, ownReply?) {
  const server = create().set('env', 'test')
  server.use(await expressAssets({ ...options, logger: QUIET }), compression({ threshold: 1 })).get('/', work)
  if (ownReply)
    server.use((_error, _request, response, _next) => response.status(500).type(ownReply.type).send(ownReply.body))
  return server
}

describe.each(Object.keys(APPS))('%s', (framework) => {
  async function start(ownReply?, options = {}) {
    const app = project({
      'assets/app.js': 'log(1)',
      '.env': 'SECRET=1',
      '.git/config': 'SECRET=1',
      'settings.js': 'SECRET=1',
      'notes.txt': 'SECRET=1',
      'views/mail.ejs': 'SECRET=1',
      '.secrets.cjs': 'exports.fail = () => SECRET',
      'routes.cjs': `// The routes.
function total(order) {
  return order.lines.length
}
exports.show = function show() { return total({}) }`,
    })
    const { show } = createRequire(join(app.root, 'server.js'))('./routes.cjs')
    const work = { run: show }
    const url = await listen(await APPS[framework]({ root: app.root, ...options }, () => work.run(), ownReply))
    return { app, work, url, ask: (headers) => raw(url, '/', headers) }
  }

  test("a route's error becomes a page with the source and the app's own frames", async () => {
    const response = await fetch((await start()).url, { headers: AS_PAGE })
    expect(response.status).toBe(500)
    const { message, frame, stack } = failureIn({ body: await response.text() })
    expect(message).toBe("TypeError: Cannot read properties of undefined (reading 'length')")
    expect(frame).toMatch(
      /^routes.cjs:3:22\n {2}1 \| \/\/ The routes.\n.*\n> 3 \| {3}return order.*\n.*\^\n {2}4 \| \}/,
    )
    expect(stack.slice(0, 2)).toEqual(['total (routes.cjs:3:22)', expect.stringMatching(/show.* \(routes.cjs:5:41\)/)])
    expect(stack.join()).not.toMatch(/node_modules|node:|src\/server/)
  })

  test("a request for data gets the framework's own reply", async () => {
    const reply = await (await start()).ask({ accept: 'application/json' })
    expect(reply.status).toBe(500)
    expect(failureIn(reply)).toBeUndefined()
  })

  test("the app's own error page gets the client, and nothing else", async () => {
    const { ask } = await start({ type: 'text/html', body: '<html><body>Sorry</body></html>' })
    expect(String((await ask(AS_PAGE)).body)).toMatch(/^<html><body>Sorry<script [^>]*><\/script><\/body><\/html>$/)
    expect(failureIn(await ask(AS_PAGE))).toBeUndefined()
  })

  test("the app's own JSON stays, even if it looks like Fastify's", async () => {
    const body = { statusCode: 500, error: 'Internal Server Error', message: 'Sorry' }
    const { ask } = await start({ type: 'application/json', body })
    expect(JSON.parse(String((await ask(AS_PAGE)).body))).toEqual(body)
  })

  test('a host that is not allowed sees no details', async () => {
    const reply = await (await start()).ask({ ...AS_PAGE, host: 'shop.example' })
    expect(failureIn(reply).hint).toContain('allowedHosts')
    expect(String(reply.body)).not.toMatch(/routes\.cjs|order|Cannot read/)
  })

  test("a visitor's text in the message stays text, and opens no hidden file", async () => {
    const { app, work, ask } = await start()
    work.run = () => {
      throw new Error(`<img src=x onerror=alert(1)>\n${app.path('.env')}:1\n    at x (${app.path('.env')}:1:1)`)
    }
    const reply = await ask(AS_PAGE)
    expect(failureIn(reply).message).toContain('<img src=x')
    expect(String(reply.body)).not.toMatch(/<img|SECRET/)
  })

  const WAYS_TO_QUOTE = {
    'its message': (text) => new Error(text),
    'a message that was added to': (text) => {
      const error = new Error(text)
      return Object.assign(error, { stack: error.stack, message: `In a query: ${text}` })
    },
    'a message that was replaced': (text) => {
      const error = new Error(text)
      return Object.assign(error, { stack: error.stack, message: 'The query failed' })
    },
    "its cause's message": (text) => {
      const error = new Error('The query failed', { cause: new Error(text) })
      return Object.assign(error, { stack: `${error.stack}\nCaused by: ${(error.cause as Error).stack}` })
    },
  }

  test.each(Object.keys(WAYS_TO_QUOTE))('an error opens no file that is named in %s', async (way) => {
    const { app, work, ask } = await start()
    for (const path of ['.git/config', 'settings.js', 'notes.txt', 'views/mail.ejs'].map(app.path)) {
      for (const text of [`No match for\n    at x (${path}:1:1)`, `No match for: ${path}:1\nin the index`]) {
        work.run = () => {
          throw WAYS_TO_QUOTE[way](text)
        }
        const reply = await ask(AS_PAGE)
        expect(failureIn(reply).message).toContain('Error: ')
        expect(String(reply.body), text).not.toContain('SECRET')
      }
    }
  })

  test('a real frame in a private file shows no excerpt', async () => {
    const { app, work, ask } = await start()
    work.run = createRequire(app.path('server.js'))('./.secrets.cjs').fail
    expect(String((await ask(AS_PAGE)).body)).not.toContain('exports.fail =')
  })

  test('without live reload the error is still shown', async () => {
    const reply = await (await start(undefined, { liveReload: false })).ask(AS_PAGE)
    expect(failureIn(reply).frame).toContain('routes.cjs:3')
    expect(String(reply.body)).not.toContain('data-listens')
  })
})
