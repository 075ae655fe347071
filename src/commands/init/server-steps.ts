// The lines that init prints for the server of an existing app.

import type { ExistingApp } from './existing-app.ts'
import { block, type Paragraph } from './paragraphs.ts'
import type { Mounts } from './static-mounts.ts'
import { literal } from './templates.ts'

/** Koa and hapi have no adapter. As in their guides, these lines connect the middleware for Express. */
const FROM_EXPRESS = {
  koa: [
    'const fromExpress = (middleware) => (ctx, next) =>',
    '  new Promise((resolve, reject) => {',
    "    ctx.res.once('close', resolve)",
    '    middleware(ctx.req, ctx.res, (error) => (error ? reject(error) : resolve(next())))',
    '  })',
  ],
  hapi: [
    'const fromExpress = (middleware) => ({ raw: { req, res } }, h) =>',
    '  new Promise((resolve, reject) => {',
    "    res.once('close', () => resolve(h.abandon))",
    '    middleware(req, res, (error) => (error ? reject(error) : resolve(h.continue)))',
    '  })',
  ],
}

/** How to tell that a test runner is running, and why it needs the stub. */
const STUBS = {
  jest: { condition: 'process.env.JEST_WORKER_ID', reason: 'The compilers do not run under Jest' },
  lab: { condition: "process.env.NODE_ENV === 'test'", reason: "A build may take longer than lab's time limit" },
}
const MOST_NAMED = 3

export function serverSteps(app: ExistingApp, mounts: Mounts, prefix: string): Paragraph[] {
  const { engine, engineInstance } = app
  const line = app.line ? `, in line ${app.line}` : ''
  const adapter = engine === 'handlebars' ? [`addToHandlebars(${engineInstance ?? 'Handlebars'})`] : []
  return [
    app.isGuess &&
      'No Fastify, Express, Hono, Koa or hapi app was found, so these lines are for Fastify. --server chooses another.',
    `At the top of ${app.file ?? "the server's file"}, add:`,
    block(imports(app)),
    app.isPlugin ? `Above the first plugin${line}, add:` : `Below the statement that creates the app${line}, add:`,
    block([...registration(app, serverOptions(app, mounts)), ...adapter]),
    engine === 'liquid' && 'Below the statement that creates the Liquid engine, add:',
    engine === 'liquid' && block([`addToLiquid(${engineInstance ?? 'liquid'})`]),
    ...frameworkSteps(app),
    ...optionNotes(app, mounts, prefix),
  ]
}

function frameworkSteps({ framework, replacingLocals, usesHelmet }: ExistingApp): Paragraph[] {
  if (framework === 'express') {
    return [
      usesHelmet && "For assets to get helmet's headers, move those lines below it, but keep them above sessions.",
      replacingLocals.length > 0 &&
        `A new res.locals drops the helpers. Start it with ...res.locals in ${replacingLocals.join(', ')}.`,
    ]
  }
  if (framework === 'koa')
    return ['If the app uses koa-compress, live reload needs it replaced: see docs/guides/koa.md.']
  if (framework !== 'hapi') return []
  return [
    "In the options of @hapi/vision's views, add this. If there is a context, move its keys into this one:",
    block(['context: (request) => ({ assets: request?.raw?.res.locals?.assets }),']),
    'Install the package compression, and set compression: false in the options of the server.\n' +
      "hapi's own compression acts before live reload and tags can be added to a page: see docs/guides/hapi.md.",
    'Assets are answered before routing, so they do not get the headers of routes.security.',
  ]
}

/** The options of the server as code, or nothing. */
function serverOptions({ views, stubbedRunner }: ExistingApp, { overlapping }: Mounts): string {
  const options = [
    views && `views: ${literal(views)}`,
    overlapping.length > 0 && 'fallthrough: true',
    stubbedRunner && `mode: ${STUBS[stubbedRunner].condition} ? 'stub' : undefined`,
  ].filter(Boolean)
  return options.length > 0 ? `{ ${options.join(', ')} }` : ''
}

function optionNotes(
  { framework, stubbedRunner, testApps }: ExistingApp,
  { overlapping, unclear }: Mounts,
  prefix: string,
): Paragraph[] {
  const more = testApps.length > MOST_NAMED ? ` and ${testApps.length - MOST_NAMED} more` : ''
  return [
    overlapping.length > 0
      ? `The app serves files of its own below ${prefix} (${overlapping.join(', ')}). fallthrough keeps them reachable.`
      : unclear.length > 0 &&
        `init could not tell at which URL the app serves files (${unclear.join(', ')}).\n` +
          `If that is ${prefix} or below, add the option fallthrough: true.`,
    stubbedRunner && `${STUBS[stubbedRunner].reason}. With mode: 'stub', its tests get plain paths and need no build.`,
    testApps.length > 0 &&
      `Tests create an app of their own in ${testApps.slice(0, MOST_NAMED).join(', ')}${more}.\n` +
        'Each that renders views needs the same lines. If the views are set up in code that they share, put the lines there instead.',
    testApps.length > 0 &&
      framework === 'hapi' &&
      "In a list of plugins, they go inside { name: 'assets', register(server) { … } }.",
  ]
}

function imports({ framework, usesImport, engine, engineInstance, handlebarsPackage }: ExistingApp): string[] {
  const load = (names: string, from: string): string =>
    usesImport ? `import ${names} from '${from}'` : `const ${names} = require('${from}')`
  const adapter = framework in FROM_EXPRESS ? 'express' : framework
  const entry = adapter === 'fastify' ? 'fastify-assets' : `fastify-assets/${adapter}`
  const lines = [load(framework === 'hono' && !usesImport ? '{ default: assets }' : 'assets', entry)]
  if (framework === 'hapi') lines.push(load('compression', 'compression'))
  if (engine === 'liquid') lines.push(load('{ addToLiquid }', 'fastify-assets/helpers'))
  if (engine === 'handlebars') lines.push(load('{ addToHandlebars }', 'fastify-assets/helpers'))
  if (engine === 'handlebars' && !engineInstance) lines.push(load('Handlebars', handlebarsPackage))
  return lines
}

/** Where the code cannot wait for the middleware, requests do. */
function registration({ framework, variable, canAwait }: ExistingApp, options: string): string[] {
  if (framework === 'fastify')
    return [`${canAwait ? 'await ' : ''}${variable}.register(assets${options && `, ${options}`})`]
  const start = `const assetsReady = assets(${options})`
  if (framework === 'koa' || framework === 'hapi') {
    const waiting = '(req, res, next) => assetsReady.then((middleware) => middleware(req, res, next)).catch(next)'
    const middleware = `fromExpress(${canAwait ? `await assets(${options})` : waiting})`
    const lines = [...FROM_EXPRESS[framework], ...(canAwait ? [] : [start])]
    const extension = (code: string): string => `${variable}.ext('onRequest', ${code})`
    if (framework === 'hapi') return [...lines, extension('fromExpress(compression())'), extension(middleware)]
    const toViews = ['  ctx.state.assets = ctx.res.locals.assets', '  return next()']
    return [...lines, `${variable}.use(${middleware})`, `${variable}.use((ctx, next) => {`, ...toViews, '})']
  }
  if (canAwait) return [`${variable}.use(await assets(${options}))`]
  if (framework === 'hono') return [start, `${variable}.use(async (c, next) => (await assetsReady)(c, next))`]
  return [
    start,
    `${variable}.use(function fastifyAssets(req, res, next) {`,
    '  assetsReady.then((middleware) => middleware(req, res, next)).catch(next)',
    '})',
  ]
}
