import { symlinkSync } from 'node:fs'
import { gunzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { SERVERS, startApp } from '../support/frameworks.ts'
import { deployed } from '../support/releases.ts'

const large = 'words '.repeat(200_000)
const files = {
  'public/robots.txt': 'User-agent: *',
  'public/taken.txt': 'from the folder',
  'public/é 100%.txt': 'odd',
  'public/large.txt': large,
  'public/docs/index.html': '<p>docs',
  'public/.well-known/security.txt': 'Contact',
  'public/.well-known/.secret': 'secret',
  'public/.env': 'secret',
  'secret.txt': 'secret',
}
const routes = { '/taken.txt': () => ({ body: 'from the app' }) }

describe.each(SERVERS)('%s', (server) => {
  test.each(['development', 'production'])(
    "in %s the folder is served at /, and the app's routes win",
    async (mode) => {
      const app = deployed(files)
      const { ask, text } = await startApp(server, app, mode, { public: 'public', routes })
      const { status, headers, body } = await ask('/robots.txt?x')
      expect([status, String(body)]).toEqual([200, 'User-agent: *'])
      expect(headers).toMatchObject({
        'content-type': 'text/plain; charset=utf-8',
        'cache-control': 'public, max-age=0',
      })
      expect((await ask('/robots.txt', { 'if-none-match': headers.etag })).status).toBe(304)
      expect((await ask('/robots.txt', {}, 'HEAD')).headers['content-length']).toBe('13')
      expect((await ask('/robots.txt', { range: 'bytes=-999' })).status).toBe(206)
      expect(await text('/robots.txt', { range: 'bytes=0-3' })).toBe('User')
      expect(await text('/.well-known/security.txt')).toBe('Contact')
      expect(await text(encodeURI('/é 100%.txt'))).toBe('odd')
      expect(await text('/docs/')).toBe('<p>docs')
      expect(await text('/taken.txt')).toBe('from the app')
      expect(await text('/nope.txt')).toBe('no such page')
      expect((await ask('/robots.txt', {}, 'DELETE')).status).toBe(404)
      app.edit({ 'public/new.txt': 'new' })
      expect(await text('/new.txt')).toBe('new')
    },
  )

  test('nothing of outDir, no dot file and nothing outside the folder is served', async () => {
    const app = deployed(files, { prefix: '/static', sourceMaps: 'hidden', manifests: { flat: true } })
    const { ask } = await startApp(server, app, 'production', { public: 'public' })
    symlinkSync(app.path('public/assets'), app.path('public/alias'), 'junction')
    const names = ['releases.json', 'manifest.json', 'rev-manifest.json', `${app.file('app.js')}.map`]
    const folders = ['/assets/', '/alias/', '//assets/', '/docs/../assets/', '/assets%2f', '/docs/..%2fassets/']
    const others = [
      '/.env',
      '/.well-known/.secret',
      '/.well-known/../.env',
      '/../secret.txt',
      '/..%2fsecret.txt',
      '/docs',
    ]
    const odd = ['/docs%2Findex.html', '/%64ocs/index.html', '/robots.txt%00', '/robots.txt/x', `/${'x'.repeat(5000)}`]
    for (const path of [...folders.flatMap((folder) => names.map((name) => folder + name)), ...others, ...odd])
      expect((await ask(path)).status, path).toBe(404)
  })

  test.each([
    [['security', 'compression', 'session'], []],
    [[], ['security', 'compression', 'session']],
  ])('a large file arrives whole between %j and %j, under a mount path', async (before, after) => {
    const settings = { public: 'public', before, after, mount: '/shop' }
    const { ask } = await startApp(server, deployed(files), 'production', settings)
    const { status, headers, body } = await ask('/shop/large.txt', { 'accept-encoding': 'gzip' })
    expect(status).toBe(200)
    expect(String(headers['content-encoding'] ? gunzipSync(body) : body) === large).toBe(true)
    expect((await ask('/large.txt')).status).toBe(404)
  })
})

test.each(['before', 'after'])("it does not clash with the app's own @fastify/static %s it", async (place) => {
  const app = deployed({ 'public/own.txt': 'own', 'site/robots.txt': 'ours' })
  const { text } = await startApp('Fastify', app, 'production', { public: 'site', [place]: ['static'] })
  expect([await text('/own.txt'), await text('/robots.txt'), await text('/x')]).toEqual(['own', 'ours', 'no such page'])
})

test('it is off by default', async () => {
  const { text } = await startApp('Fastify', deployed(files), 'production')
  expect(await text('/robots.txt')).toBe('no such page')
})

test.each([
  ['.', "would put the project's sources on the web"],
  ['public/assets', 'Give outDir a folder of its own'],
  [true, 'must be the path of a folder'],
])('public: %j is refused', async (folder, message) => {
  await expect(startApp('Express', deployed(), 'production', { public: folder })).rejects.toThrow(message)
})

test('a folder that is not there gets a warning', async () => {
  const { warnings } = await startApp('Hono', deployed(), 'production', { public: 'missing' })
  expect(warnings()).toEqual([expect.stringContaining('missing, which is not a folder')])
})
