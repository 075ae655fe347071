// Does to an app what init tells its user to do, and then runs the app.

import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { project, urlsIn } from '../support/project.ts'

const LISTEN = {
  express: `const listener = app.listen(0, '127.0.0.1', () => console.log('http://127.0.0.1:' + listener.address().port))`,
  fastify: `server.listen({ port: 0, host: '127.0.0.1' }).then(console.log)`,
  hono: `serve({ fetch: app.fetch, port: 0, hostname: '127.0.0.1' }, ({ port }) => console.log('http://127.0.0.1:' + port))`,
}
const HTML = '<html><head>\nTAGS\n</head></html>'

const expressApp = (engine, setUp = '') => `var express = require('express')
var app = express()
${setUp}
app.set('view engine', '${engine}')
app.get('/', (req, res) => res.render('layout'))
${LISTEN.express}`

const fastifyApp = (engine, folder, view) => `import Fastify from 'fastify'
import view from '@fastify/view'
${{ eta: "import { Eta } from 'eta'", liquid: "import { Liquid } from 'liquidjs'" }[engine] ?? `import ${engine} from '${engine}'`}
const server = Fastify({
  logger: false,
})
${{ eta: 'const eta = new Eta()', liquid: `const liquid = new Liquid()` }[engine] ?? ''}
server.register(view, { engine: { ${engine} }, root: '${folder}' })
server.get('/', (request, reply) => reply.view('${view}'))
${LISTEN.fastify}`

const APPS = {
  'Express in CommonJS, with Pug': {
    packages: ['express', 'pug'],
    files: { 'app.js': expressApp('pug'), 'views/layout.pug': 'html\n  head\n    TAGS' },
  },
  'Express as a module, with EJS': {
    packages: ['express', 'ejs'],
    type: 'module',
    files: {
      'app.js': expressApp('ejs').replace(/.*/, "import express from 'express'"),
      'views/layout.ejs': HTML,
    },
    expected: 'app.use(await assets())',
  },
  'Express inside a function, with Nunjucks in .html files': {
    packages: ['express', 'nunjucks'],
    files: {
      'app.mjs': `import express from 'express'
import nunjucks from 'nunjucks'
function start() {
  const app = express()
  nunjucks.configure('views', { express: app })
  app.get('/', (req, res) => res.render('layout.html'))
  ${LISTEN.express}
}
start()`,
      'views/layout.html': HTML,
    },
  },
  'Fastify with Eta': {
    packages: ['fastify', '@fastify/view', 'eta'],
    files: { 'app.mjs': fastifyApp('eta', 'views', 'layout'), 'views/layout.eta': HTML },
    expected: 'await server.register(assets)',
  },
  'Fastify with Handlebars, below src/': {
    packages: ['fastify', '@fastify/view', 'handlebars'],
    files: { 'app.mjs': fastifyApp('handlebars', 'src/views', 'layout.hbs'), 'src/views/layout.hbs': HTML },
    expected: "register(assets, { views: 'src/views' })",
  },
  'Fastify with LiquidJS': {
    packages: ['fastify', '@fastify/view', 'liquidjs'],
    files: { 'app.mjs': fastifyApp('liquid', 'views', 'layout.liquid'), 'views/layout.liquid': HTML },
  },
  'Fastify as a plugin, in CommonJS': {
    packages: ['fastify', '@fastify/view', 'ejs'],
    files: {
      'app.js': `module.exports = async (fastify) => {
  fastify.register(require('@fastify/view'), { engine: { ejs: require('ejs') }, root: 'views' })
  fastify.get('/', (request, reply) => reply.view('layout'))
}`,
      'start.txt': `const server = require('fastify')().register(require('./app.js'))\n${LISTEN.fastify}`,
      'views/layout.ejs': HTML,
    },
    entry: 'start.txt',
  },
  'Koa as a module, with EJS': {
    packages: ['koa', 'ejs'],
    files: {
      'app.mjs': `import ejs from 'ejs'
import Koa from 'koa'
const app = new Koa()
app.use(async (ctx) => (ctx.body = await ejs.renderFile('views/layout.ejs', ctx.state)))
${LISTEN.express}`,
      'views/layout.ejs': HTML,
    },
  },
  'hapi inside a function, with EJS': {
    packages: ['@hapi/hapi', '@hapi/vision', 'ejs', 'compression'],
    expected: 'fromExpress(compression())',
    files: {
      'app.js': `const Hapi = require('@hapi/hapi')
async function start() {
  const server = Hapi.server({ host: '127.0.0.1' })
  await server.register(require('@hapi/vision'))
  server.views({
    engines: { ejs: require('ejs') },
    path: 'views',
  })
  server.route({ method: 'GET', path: '/', handler: (request, h) => h.view('layout') })
  await server.start()
  console.log(server.info.uri)
}
start()`,
      'views/layout.ejs': HTML,
    },
  },
  'Hono in CommonJS, with no engine': {
    packages: ['hono', '@hono/node-server'],
    files: {
      'app.js': `const { serve } = require('@hono/node-server')
const { Hono } = require('hono')
const { html, raw } = require('hono/html')
const app = new Hono()
app.get('/', (c) => c.html(html\`${HTML}\`))
${LISTEN.hono}`,
    },
  },
}

/** Pastes each block of init's text where the sentence before it says. */
function follow(app, instructions) {
  const edit = (file, change) => app.edit({ [file]: change(readFileSync(app.path(file), 'utf8')) })
  const steps = [...instructions.matchAll(/^(\S.*):\n\n((?: {2}.*\n)+)/gm)].map(([, where, code]) => ({ where, code }))
  const [, file] = /^At the top of (\S+), add/.exec(steps[0].where)
  // The line's number is that of the file as it was.
  for (const { where, code } of steps.reverse()) {
    const line = Number(/in line (\d+)/.exec(where)?.[1])
    if (where.startsWith('At the top')) edit(file, (text) => code + text)
    else if (where.includes('Liquid engine')) edit(file, (text) => text.replace(/new Liquid.*\n/, `$&${code}`))
    else if (where.includes('@hapi/vision')) edit(file, (text) => text.replace(/\.views\(\{\n/, `$&${code}`))
    else if (line) edit(file, (text) => insert(text, where.startsWith('Above') ? line - 1 : endOf(text, line), code))
    else {
      const layout = /^In (?:the head of )?(\S+\.\w+)/.exec(where)?.[1] ?? file
      edit(layout, (text) => text.replace(/^( *)TAGS/m, (_, indent) => code.replace(/^ {2}/gm, indent)))
    }
  }
  return file
}

const insert = (text, index, code) => text.split('\n').toSpliced(index, 0, code).join('\n')
/** The number of the last line of the statement that starts in this one. */
const endOf = (text, line) => text.split('\n').findIndex((code, index) => index >= line - 1 && code.endsWith(')')) + 1

test.each(Object.entries(APPS))('%s', async (_name, { packages, type, files, entry, expected = 'assets' }) => {
  const dependencies = Object.fromEntries(packages.map((name) => [name, '*']))
  const app = project({ ...files, 'package.json': JSON.stringify({ type, dependencies }) })
  app.edit({ 'public/js/site.js': 'log("script")', 'public/css/site.css': '.sheet { top: 0 }' })
  const { stdout } = await app.cli('init')
  expect(stdout).toContain(expected)
  const file = follow(app, stdout)
  await app.install('fastify-assets', ...packages).write()

  for (const NODE_ENV of ['development', 'production']) {
    const { url } = await launch(app.root, [process.execPath, entry ?? file], { NODE_ENV })
    const html = await (await fetch(url)).text()
    const bodies = await Promise.all(urlsIn(html).map(async (address) => (await fetch(url + address)).text()))
    expect(bodies, html).toEqual([expect.stringContaining('.sheet'), expect.stringContaining('script')])
  }
})

const withViews = Object.entries(APPS).filter(([, { files }]) =>
  Object.keys(files).some((name) => !/\.[cm]?js$/.test(name)),
)

test.each(withViews)(
  '%s: the new tags keep what the old ones said',
  async (_name, { packages, type, files, entry }) => {
    const dependencies = Object.fromEntries(packages.map((name) => [name, '*']))
    const app = project({
      ...files,
      'package.json': JSON.stringify({ type, dependencies }),
      'old/tags.html': `<link rel="stylesheet" href="/css/wide.css" media="(min-width: 40em)">
      <script defer src="/js/late.js"></script><script type=module src="/js/own-scope.js"></script>`,
      ...Object.fromEntries(['css/wide.css', 'js/late.js', 'js/own-scope.js'].map((name) => [`public/${name}`, ''])),
    })
    const file = follow(app, (await app.cli('init')).stdout)
    await app.install('fastify-assets', ...packages).write()

    const { url } = await launch(app.root, [process.execPath, entry ?? file], { NODE_ENV: 'production' })
    const html = await (await fetch(url)).text()
    expect(html).toMatch(/<link [^>]*wide-[^>]* media="\(min-width: 40em\)"/)
    expect(html).toMatch(/<script [^>]*late-[^>]* defer/)
    expect(html).toMatch(/<script (?=[^>]*own-scope-)[^>]*type="module"/)
  },
)

test("an app keeps its own files below the prefix, and under Jest's variable it needs no release", async () => {
  const packages = ['express', 'ejs']
  const app = project({
    'package.json': JSON.stringify({ dependencies: { express: '*', ejs: '*' }, devDependencies: { jest: '*' } }),
    'app.js': expressApp('ejs', "app.use('/assets', express.static('lib'))"),
    'views/layout.ejs': HTML,
    'lib/own.txt': 'of the app',
  })
  const file = follow(app, (await app.cli('init')).stdout)
  app.install('fastify-assets', ...packages)
  const get = async (env, path) =>
    (await fetch((await launch(app.root, [process.execPath, file], env)).url + path)).text()

  expect(urlsIn(await get({ JEST_WORKER_ID: '1' }, '/'))).toEqual(['/assets/app.css', '/assets/app.js'])
  await app.write()
  expect(await get({ NODE_ENV: 'production' }, '/assets/own.txt')).toBe('of the app')
})
