import assert from 'node:assert'
import { randomBytes } from 'node:crypto'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { createServer } from 'node:http'
import { createServer as createHttp2Server } from 'node:http2'
import { Readable } from 'node:stream'
import fastifyCompress from '@fastify/compress'
import fastifyCookie from '@fastify/cookie'
import fastifyEtag from '@fastify/etag'
import fastifyHelmet from '@fastify/helmet'
import fastifySession from '@fastify/session'
import fastifyStatic from '@fastify/static'
import { createAdaptorServer } from '@hono/node-server'
import { serveStatic } from '@hono/node-server/serve-static'
import compression from 'compression'
import connect from 'connect'
import express from 'express'
import session from 'express-session'
import express4 from 'express4'
import Fastify from 'fastify'
import helmet from 'helmet'
import { Hono } from 'hono'
import { compress } from 'hono/compress'
import { setCookie } from 'hono/cookie'
import { etag } from 'hono/etag'
import { NONCE, secureHeaders } from 'hono/secure-headers'
import onHeaders from 'on-headers'
import { onTestFinished } from 'vitest'
import expressAssets from '../../src/express.ts'
import honoAssets from '../../src/hono.ts'
import fastifyAssets from '../../src/index.ts'
import { raw } from './http.ts'

export const FRAMEWORKS = ['Fastify', 'Express', 'Hono']
/** Every way to run the server that the HTTP tests cover. */
export const SERVERS = [...FRAMEWORKS, 'Express 4', 'Connect', 'Fastify on HTTP/2', 'Hono on HTTP/2']

const SECRET = 's'.repeat(32)
const NOTHING_ELSE = { defaultSrc: ["'none'"], imgSrc: ["'self'", 'data:'], fontSrc: ["'self'"] }
const WITH_FETCH = { ...NOTHING_ELSE, connectSrc: ["'self'"] }
const isFile = (url) => url.includes('/assets/')

/**
 * Starts one small app, written for any framework, on loopback. Production writes first.
 *
 * `/` renders `page(helpers)`. Each of `routes` is a function of the helpers and the request's headers that returns
 * `{ status, headers, body }`, where `body` may be an async iterable. `before` and `after` name the usual middleware
 * to add around ours: `security`, `security for fragments`, which also allows `fetch`, `compression`,
 * `session`, `etag`, `static`, and `failure`, which fails as a file goes out.
 */
export async function startApp(server, app, mode, settings = {}) {
  const {
    page = (_helpers) => '',
    routes = {},
    before = [],
    after = [],
    mount = '',
    written,
    port = 0,
    ...own
  } = settings
  if (mode === 'production' && !written) await app.write()
  const logged = []
  const start = server.startsWith('Fastify') ? startFastify : server.startsWith('Hono') ? startHono : startExpress
  const http2 = server.includes('HTTP/2')
  const home = (helpers) => ({
    body: `<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${page(helpers)}`,
  })
  const handlers = Object.entries({ '/': home, ...routes }).map(([path, handler]) => [
    path,
    async (...args) => {
      const { status = 200, headers, body = '' } = await handler(...args)
      return { status, headers: { 'content-type': 'text/html; charset=utf-8', ...headers }, body }
    },
  ])
  const options = { root: app.root, config: app.config, mode, ...own }
  const folder = app.path('public')
  const { listener, assets, close } = await start({
    server,
    http2,
    options,
    handlers,
    before,
    after,
    mount,
    folder,
    logged,
  })

  const sockets = new Set()
  listener.on('connection', (socket) => sockets.add(socket))
  onTestFinished(async () => {
    for (const socket of sockets) socket.destroy()
    await close()
  })
  await once(listener.listen(typeof port === 'string' ? { path: port } : { port, host: '127.0.0.1' }), 'listening')
  const url = `http://127.0.0.1:${listener.address().port}`
  const ask = (path, headers?, method?) => raw(url, path, headers, { method, http2 })
  const text = async (path, headers?) => String((await ask(path, headers)).body)
  const warnings = () => logged.filter(([level]) => level !== 'info').map(([, message]) => message)
  return { url, ask, text, assets, listener, close, logged, warnings }
}

function loggerInto(logged) {
  return Object.fromEntries(['info', 'warn', 'error'].map((level) => [level, (text) => logged.push([level, text])]))
}

/** Closes as an app would: it waits for open responses. */
const closing = (listener) => () => new Promise((resolve) => listener.close(resolve))

async function startFastify({ http2, options, handlers, before, after, mount, folder, logged }) {
  const write = (line) => {
    const { level, msg, reqId } = JSON.parse(line)
    if (!reqId) logged.push([{ 30: 'info', 40: 'warn', 50: 'error' }[level], msg])
  }
  const app = Fastify({ http2, pluginTimeout: 0, logger: { stream: { write } } })
  const security = (directives) => (scope) =>
    scope.register(fastifyHelmet, { enableCSPNonces: true, contentSecurityPolicy: { useDefaults: false, directives } })
  const usual = {
    security: security(NOTHING_ELSE),
    'security for fragments': security(WITH_FETCH),
    compression: (scope) => scope.register(fastifyCompress, { threshold: 1 }),
    session: (scope) =>
      scope.register(fastifyCookie).register(fastifySession, { secret: SECRET, cookie: { secure: false } }),
    etag: (scope) => scope.register(fastifyEtag),
    static: (scope) => scope.register(fastifyStatic, { root: folder }),
    failure: (scope) =>
      scope.addHook('onSend', async ({ url }) => {
        if (isFile(url)) throw new Error('the session store is down')
      }),
  }
  let assets = app.assets
  const site = async (scope) => {
    for (const name of before) await usual[name](scope)
    await scope.register(fastifyAssets, options)
    for (const name of after) await usual[name](scope)
    assets = scope.assets
    for (const [path, handler] of handlers) {
      scope.get(path, async (request, reply) => {
        const { status, headers, body } = await handler(reply.locals.assets, request.headers)
        return reply
          .code(status)
          .headers(headers)
          .send(isStreamed(body) ? Readable.from(body) : body)
      })
    }
  }
  await (mount ? app.register(site, { prefix: mount }) : site(app))
  app.setNotFoundHandler((_request, reply) => reply.code(404).send('no such page'))
  await app.ready()
  return { listener: app.server, assets, close: () => app.close().then(closing(app.server)) }
}

async function startExpress({ server, options, handlers, before, after, mount, folder, logged }) {
  const create = { Express: express, 'Express 4': express4, Connect: connect }[server]
  const nonce = (_request, response) => `'nonce-${response.locals.cspNonce}'`
  const security = (others) => [
    (_request, response, next) => {
      response.locals ??= {}
      response.locals.cspNonce = randomBytes(16).toString('hex')
      next()
    },
    helmet({
      contentSecurityPolicy: { useDefaults: false, directives: { ...others, scriptSrc: [nonce], styleSrc: [nonce] } },
    }),
  ]
  const usual = {
    security: security(NOTHING_ELSE),
    'security for fragments': security(WITH_FETCH),
    compression: [compression({ threshold: 1 })],
    session: [session({ secret: SECRET, resave: false, saveUninitialized: true })],
    // Express has them built in.
    etag: [],
    static: [(create.static ?? express.static)(folder)],
    failure: [
      ({ originalUrl }, response, next) => {
        if (isFile(originalUrl)) onHeaders(response, () => assert.fail('the session store is down'))
        next()
      },
    ],
  }
  const middleware = await expressAssets({ logger: loggerInto(logged), ...options })
  const app = create()
  const pages = async (request, response, next) => {
    const [, handler] = handlers.find(([path]) => path === request.url.split('?')[0]) ?? []
    if (!handler) return next()
    const { status, headers, body } = await handler(response.locals.assets, request.headers)
    if (isStreamed(body)) Readable.from(body).pipe(response.writeHead(status, headers))
    else if (response.send) response.status(status).set(headers).send(body)
    else response.writeHead(status, { ...headers, 'content-length': Buffer.byteLength(body) }).end(body)
  }
  const named = (names) => names.flatMap((name) => usual[name])
  for (const layer of [...named(before), middleware, ...named(after), pages]) app.use(mount || '/', layer)
  app.use((_request, response) => response.writeHead(404, { 'content-type': 'text/plain' }).end('no such page'))
  const listener = createServer(app)
  return { listener, assets: middleware.assets, close: () => closing(listener)().then(middleware.close) }
}

async function startHono({ http2, options, handlers, before, after, mount, folder, logged }) {
  const security = (others) =>
    secureHeaders({ contentSecurityPolicy: { ...others, scriptSrc: [NONCE], styleSrc: [NONCE] } })
  const usual = {
    security: security(NOTHING_ELSE),
    'security for fragments': security(WITH_FETCH),
    compression: compress({ threshold: 1 }),
    session: async (context, next) => {
      await next()
      setCookie(context, 'session', randomBytes(8).toString('hex'))
    },
    etag: etag(),
    static: serveStatic({ root: existsSync(folder) ? folder : '.' }),
    failure: async (context, next) => {
      await next()
      if (isFile(context.req.path)) throw new Error('the session store is down')
    },
  }
  const middleware = await honoAssets({ logger: loggerInto(logged), ...options })
  const site = new Hono()
  site.use(...before.map((name) => usual[name]), middleware, ...after.map((name) => usual[name]))
  for (const [path, handler] of handlers) {
    site.get(path, async (context) => {
      const { status, headers, body } = await handler(context.var.assets, context.req.header())
      const content = isStreamed(body) ? Readable.toWeb(Readable.from(body, { objectMode: false })) : body
      return context.body(content, status, headers)
    })
  }
  const app = new Hono({ strict: false }).route(mount || '/', site)
  app.notFound((context) => context.text('no such page', 404))
  app.onError((error, context) => context.text(error.message, 500))
  const listener = createAdaptorServer({ fetch: app.fetch, createServer: http2 ? createHttp2Server : createServer })
  return { listener, assets: middleware.assets, close: () => closing(listener)().then(middleware.close) }
}

function isStreamed(body) {
  return Symbol.asyncIterator in Object(body)
}
