import helmet from '@fastify/helmet'
import sharp from 'sharp'
import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const nonces = (server) =>
  server.register(helmet, {
    enableCSPNonces: true,
    contentSecurityPolicy: { useDefaults: false, directives: { defaultSrc: ['*', 'data:'] } },
  })

/** Notes the replies for assets. */
const recording = (replies) => (server) =>
  server.addHook('onResponse', async ({ url }, reply) => {
    if (url.startsWith('/assets/')) replies.push({ url, ...reply.getHeaders() })
  })

test.each([[['app']], [['app', 'app-admin']]])(
  'after a one-line edit, %j arrive as deltas, pass SRI and run',
  async (names) => {
    const sources = (version) =>
      Object.fromEntries(
        names.map((name) => [`assets/${name}.js`, `//= require jquery/dist/jquery\nwindow["${name}"] = ${version}`]),
      )
    const app = project(sources(1)).install('jquery')
    const replies = []
    const options = {
      page: (assets) => names.map((name) => assets.scriptTag(name)).join(''),
      before: recording(replies),
    }
    const first = await app.serve('production', options)
    const { page, problems } = await visit(first.url)
    // The browser stores a dictionary in the background. A probe tells when it offers each one.
    for (const name of names) {
      const offered = async () => {
        const [request] = await Promise.all([
          new Promise((resolve) => first.server.server.once('request', resolve)),
          page.evaluate(async (path) => (await fetch(path)).text(), `/assets/${name}-${'0'.repeat(16)}.js`),
        ])
        return request.headers['available-dictionary']
      }
      await expect
        .poll(offered, { timeout: 30_000 })
        .toBe(`:${Buffer.from(app.manifest().assets[`${name}.js`].checksum, 'hex').toString('base64')}:`)
    }
    const patterns = replies
      .filter((reply) => reply['use-as-dictionary'])
      .map((reply) => [reply['use-as-dictionary'].slice(7, -1), reply.url])
    const matched = await page.evaluate(
      (pairs) =>
        pairs.map(
          ([match, own]) => pairs.filter(([, url]) => new URLPattern(match, origin + own).test(origin + url)).length,
        ),
      patterns,
    )
    expect(matched).toEqual(names.map(() => 1))

    const { assets } = await app.edit(sources(2)).write()
    await first.server.close()
    await app.serve('production', { ...options, port: Number(new URL(first.url).port) })
    replies.length = 0
    problems.length = 0
    await page.goto(first.url)
    for (const name of names) {
      const { file, br } = assets.find((asset) => asset.name === `${name}.js`)
      const reply = replies.find(({ url }) => url.endsWith(file))
      expect(reply['content-encoding']).toBe('dcz')
      expect(Number(reply['content-length'])).toBeLessThan(br * 0.02)
      expect(await page.evaluate(`[window["${name}"], typeof $]`)).toEqual([2, 'function'])
    }
    expect(problems).toEqual([])
  },
)

test.each([false, true])('with preloading, and a CDN: %s, the browser fetches nothing twice', async (cdn) => {
  const app = project({
    'assets/app.js': 'window.a = 1',
    'assets/app.css': 'html { margin: 1px }',
    'assets/m.js': 'import "./l/s"; import "./l/m.css"',
    'assets/n.js': 'import "./l/s"',
    'assets/l/s.js': 'window.s = 1',
    'assets/l/m.css': 'html { padding: 1px }',
  })
  const replies = []
  // With no cache to fall back on, a preload that the tag does not use shows as a second request.
  const before = async (server) => {
    await nonces(server)
    recording(replies)(server)
    server.addHook('onSend', async (_request, reply) => void reply.header('cache-control', 'no-store'))
  }
  const host = cdn ? (await app.serve('production', { before })).url : undefined
  const page = (assets) =>
    assets.stylesheetTag('app') + assets.scriptTag('app', { defer: true }) + assets.scriptTag('m')
  const { url } = await app.serve('production', { preload: true, earlyHints: true, host, before, page })
  for (const _visit of ['first', 'with hints']) {
    replies.length = 0
    const { page, response, problems } = await visit(url)
    expect(response.headers().link.split(', ')).toHaveLength(5)
    expect([await page.evaluate('a + s'), problems]).toEqual([2, []])
    expect(replies.map((reply) => reply.url).sort()).toEqual(
      [...response.headers().link.matchAll(/\/assets\/[^>]+/g)].map(String).sort(),
    )
  }
})

describe.each(['development', 'production'])('in %s', (mode) => {
  test('inlined code runs under a nonce, cannot end its element, and still finds its files', async () => {
    const app = project(
      {
        'assets/app.js': 'window.text = "<!--<script></SCRIPT>"',
        'assets/app.css': 'html::after { content: "</style>"; background: url(i/a.png) }',
        'assets/m.js': 'import url from "./i/a.png"; window.lazy = import("./l/b").then(({ b }) => [b, url])',
        'assets/l/b.js': 'export const b = 2',
        'assets/i/a.png': 'x',
      },
      { minify: false, sourceMaps: true },
    )
    const page = (assets) => assets.inlineStyleTag('app') + assets.inlineScriptTag('app') + assets.inlineScriptTag('m')
    const { url, server } = await app.serve(mode, { page, before: nonces })
    const { page: tab, problems } = await visit(url)
    const image = url + server.assets.path('i/a.png')
    expect(await tab.evaluate('text')).toBe('<!--<script></SCRIPT>')
    expect(await tab.evaluate('lazy')).toEqual([2, image])
    expect(
      await tab.evaluate(
        '["content", "backgroundImage"].map((key) => getComputedStyle(document.documentElement, "::after")[key])',
      ),
    ).toEqual(['"</style>"', `url("${image}")`])
    expect(problems).toEqual([])
  })

  test('imageTag gives the size that a browser shows', async () => {
    const blank = sharp({ create: { width: 40, height: 20, channels: 3, background: 'red' } })
    const app = project({
      'assets/a.png': await blank.clone().png().toBuffer(),
      'assets/turned.jpg': await blank.clone().withMetadata({ orientation: 6 }).jpeg().toBuffer(),
      'assets/a.webp': await blank.clone().webp().toBuffer(),
      'assets/broken.gif': 'GIF',
    })
    const { url, server } = await app.serve(mode, {
      page: (assets) => ['a.png', 'turned.jpg', 'a.webp'].map((name) => assets.imageTag(name)).join(''),
    })
    const sizes = await (await visit(url)).page.evaluate(
      '[...document.images].map((i) => i.getAttribute("width") + "x" + i.getAttribute("height") + " " + i.naturalWidth)',
    )
    expect(sizes).toEqual(['40x20 40', '20x40 20', '40x20 40'])
    expect(server.assets.imageTag('a.png', { height: 5 })).toContain('width="10" height="5"')
    expect(server.assets.imageTag('a.png', { width: false }) + server.assets.imageTag('broken.gif')).not.toMatch(
      /width|height/,
    )
  })

  test('content helpers, and an unknown asset that is only logged', async () => {
    const lines = []
    const fastify = { logger: { level: 'warn', stream: { write: (line) => lines.push(JSON.parse(line).msg) } } }
    const { assets } = (await project({ 'assets/a.txt': 'é' }).serve(mode, { unknown: 'warn', fastify })).server
    expect([assets.source('a.txt'), assets.dataUri('a.txt'), assets.has('a.txt'), assets.has('b.txt')]).toEqual([
      'é',
      'data:text/plain;charset=utf-8;base64,w6k=',
      true,
      false,
    ])
    expect([assets.path('b.txt'), assets.imageTag('b.txt')]).toEqual(['/assets/b.txt', '<img src="/assets/b.txt">'])
    expect(lines).toEqual([expect.stringContaining('Unknown asset "b.txt"')])
  })
})
