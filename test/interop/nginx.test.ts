import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { get } from 'node:http'
import { join } from 'node:path'
import { buffer } from 'node:stream/consumers'
import { expect, test } from 'vitest'
import { startNginx } from '../support/programs.ts'
import { checkout } from '../support/project.ts'
import { deployed, script } from '../support/releases.ts'

const configIn = (page) => /```nginx\n(.*?)```/s.exec(readFileSync(join(checkout, 'docs', page), 'utf8'))?.[1] ?? ''
const documented = configIn('guides/deploying.md')
const FOREVER = 'public, max-age=31536000, immutable'

/** Writes a site, and serves it with the documented config. */
async function site(sourceMaps: unknown = 'hidden', configFor = async (_app) => documented) {
  const files = {
    'assets/app.css': `a { content: "${'é'.repeat(300)}" }`,
    'assets/sw.js': script('worker'),
    'assets/i/é b.svg': `<svg xmlns="http://www.w3.org/2000/svg">${'<g/>'.repeat(100)}</svg>`,
    'assets/text.ttf': 'glyph'.repeat(100),
  }
  const bundles = { 'app.js': 'app', 'app.css': 'app', 'sw.js': { files: 'sw', fingerprint: false } }
  const app = deployed(files, { bundles, sourceMaps, manifests: { flat: true, sprockets: true } })
  await app.write()

  const server = (await configFor(app)).replace('/srv/app', app.root)
  const port = await startNginx(
    app,
    (at) => `gzip on; gzip_types *; ${server.replace('listen 80', `listen 127.0.0.1:${at}`)}`,
  )

  const ask = async (name, headers = {}) => {
    const [response] = await once(
      get({ host: '127.0.0.1', port, path: encodeURI(`/assets/${name}`), headers }),
      'response',
    )
    return { status: response.statusCode, ...response.headers, body: await buffer(response) }
  }
  return Object.assign(app, { ask })
}

test('each file comes in the best accepted encoding, with its own type and immutable caching', async () => {
  const app = await site()
  const types = {
    'app.js': 'application/javascript; charset=utf-8',
    'app.css': 'text/css; charset=utf-8',
    'i/é b.svg': 'image/svg+xml; charset=utf-8',
    'text.ttf': 'font/ttf',
  }
  const encodings = [
    ['gzip, deflate, br, zstd', 'br', '.br'],
    ['br;q=0.5', 'br', '.br'],
    ['gzip, br;q=0', 'gzip', '.gz'],
    ['identity', undefined, ''],
  ]
  for (const [name, type] of Object.entries(types)) {
    for (const [accepted, encoding, suffix] of encodings) {
      const answer = await app.ask(app.file(name), { 'accept-encoding': accepted, via: '1.1 cdn' })
      expect(answer, `${name} for ${accepted}`).toMatchObject({
        status: 200,
        'content-type': type,
        'cache-control': FOREVER,
        'access-control-allow-origin': '*',
        vary: 'Accept-Encoding',
        body: readFileSync(app.out(app.file(name) + suffix)),
      })
      expect(answer['content-encoding']).toBe(encoding)
    }
  }
})

test('a file without copies is sent as it is', async () => {
  const app = await site()
  const answer = await app.ask(app.file('i/logo.png'), { 'accept-encoding': 'gzip, br' })
  expect(answer).toMatchObject({ 'content-type': 'image/png', 'cache-control': FOREVER, body: Buffer.from('png') })
  expect(answer).not.toHaveProperty('content-encoding')
})

test('after a deploy a fixed name has new content, and the old fingerprinted one still answers', async () => {
  const app = await site()
  const old = app.file('app.js')
  const { etag } = await app.ask('sw.js')
  const revalidate = () => app.ask('sw.js', { 'if-none-match': etag })
  expect(await revalidate()).toMatchObject({ status: 304, 'cache-control': 'public, no-cache' })
  await app.edit({ 'assets/sw.js': 'log(2)' }).deploy(2)
  expect(await revalidate()).toMatchObject({ status: 200, body: Buffer.from(app.read('sw.js')) })
  expect((await app.ask(old)).status).toBe(200)
})

test('missing files, folders, the manifests, the log, dot files and hidden maps are a 404 that no cache keeps', async () => {
  const app = await site()
  app.edit({ 'public/assets/.staging/0': 'half', 'public/assets/releases.json.damaged': '{' })
  const unlisted = app.tree().filter((name) => /^\.|\.json|\.map$/.test(name))
  expect(unlisted).toHaveLength(9)
  for (const name of [...unlisted, 'app-0123456789abcdef.js', 'app.js', 'i', 'i/', '', '/manifest.json']) {
    const answer = await app.ask(name, { 'accept-encoding': 'br' })
    expect(answer, name).toMatchObject({ status: 404, 'cache-control': 'no-store' })
  }
})

test('without the line for maps, a linked map is served', async () => {
  const app = await site(true, async () => documented.replace(/location ~ \\\.map.*/, ''))
  expect(await app.ask(app.manifest().assets['app.js'].map)).toMatchObject({ status: 200, 'cache-control': FOREVER })
})

test('behind X-Accel-Redirect, nginx sends what the plugin allows', async () => {
  const app = await site('hidden', async (written) => {
    const { url } = await written.serve('production', { xAccelRedirect: '/_assets' })
    return `server { listen 80; location / { proxy_pass ${url}; } ${configIn('reference/server.md')} }`
  })
  const file = app.file('i/é b.svg')
  expect(await app.ask(file, { 'accept-encoding': 'gzip, br' })).toMatchObject({
    status: 200,
    'content-type': expect.stringContaining('image/svg+xml'),
    'content-encoding': 'gzip',
    'cache-control': FOREVER,
    'access-control-allow-origin': '*',
    vary: 'Accept-Encoding',
    body: readFileSync(app.out(`${file}.gz`)),
  })
  expect(await app.ask(file, { range: 'bytes=0-3' })).toMatchObject({ status: 206, body: Buffer.from('<svg') })
  for (const name of ['manifest.json', '../_assets/manifest.json']) expect((await app.ask(name)).status).toBe(404)
})
