// What the app's own pages get, in every framework and both modes.

import { gunzipSync } from 'node:zlib'
import { describe, expect, test } from 'vitest'
import { SERVERS, startApp } from '../support/frameworks.ts'
import { project, urlsIn } from '../support/project.ts'

const page = (assets) => assets.stylesheetTag('app') + assets.scriptTag('app')
const files = { 'assets/app.js': 'log(1)', 'assets/app.css': 'a{top:0}' }
const modules = {
  'assets/one.js': 'import("./l/lazy")',
  'assets/two.js': 'export const two = 2',
  'assets/l/lazy.js': 'log(1)',
}
const withExternal = () => project(modules, { external: { lib: '/lib.js' } })
const layoutLast = (assets) => {
  const body = assets.scriptTag('two')
  return `${assets.scriptTag('one')}<body>é${body}</body>`
}

describe.each(SERVERS.filter((name) => !name.includes('HTTP/2')))('%s', (server) => {
  describe.each(['development', 'production'])('in %s', (mode) => {
    test.each(['before', 'after'])(
      "tags carry the response's nonce, with the security middleware %s ours",
      async (place) => {
        const { ask } = await startApp(server, project(files), mode, { page, [place]: ['security'] })
        const seen = new Set()
        for (const _visit of [1, 2]) {
          const { headers, body } = await ask('/')
          const nonceOf = (kind) => new RegExp(`${kind}-src 'nonce-(.+?)'`).exec(headers['content-security-policy'])[1]
          for (const tag of String(body).match(/<script.*?>/g)) expect(tag).toContain(`nonce="${nonceOf('script')}"`)
          expect(/<link rel="stylesheet".*?>/.exec(String(body))[0]).toContain(`nonce="${nonceOf('style')}"`)
          seen.add(nonceOf('script'))
        }
        expect(seen.size).toBe(2)
      },
    )

    test.each([
      [[], []],
      [['compression', 'session', 'etag'], []],
      [[], ['compression', 'session', 'etag']],
    ])('the import map goes before the first module, between %j and %j', async (before, after) => {
      const { ask } = await startApp(server, withExternal(), mode, { page: layoutLast, before, after })
      const { headers, body } = await ask('/', { 'accept-encoding': 'gzip' })
      const html = String(headers['content-encoding'] ? gunzipSync(body) : body)
      expect(html.match(/importmap|"module"/g)).toEqual(['importmap', '"module"', '"module"'])
      expect(html.includes('_live/client.js')).toBe(mode === 'development')
      expect(html).toMatch(/é.*<\/body>$/s)
    })

    test('with externals, a page that has no module has the import map too', async () => {
      const app = project({ ...files, 'assets/m.js': 'import "lib"' }, { external: { lib: 'https://cdn.test/lib.js' } })
      const routes = {
        '/plain': () => ({ body: '<html><!-- <script> --><script src="/turbo.js"></script>' }),
        '/fragment': () => ({ body: '<script src="/x.js"></script>' }),
      }
      const { text } = await startApp(server, app, mode, { page, routes })
      expect((await text('/')).match(/importmap/g)).toHaveLength(1)
      expect(await text('/plain')).toMatch(/--><script type="importmap">.*cdn.test/)
      expect(await text('/fragment')).not.toContain('importmap')
    })

    test('a streamed page is not held back, and one that is not UTF-8 is not changed', async () => {
      let release = (_text) => {}
      const held = new Promise((resolve) => (release = resolve))
      async function* slowly(assets) {
        yield `<!doctype html>${assets.scriptTag('one')}`
        yield await held
      }
      const latin1 = Buffer.from('<html>é</html>', 'latin1')
      const routes = { '/slow': (assets) => ({ body: slowly(assets) }), '/old': () => ({ body: latin1 }) }
      const { url, ask } = await startApp(server, withExternal(), mode, { routes })
      const reader = (await fetch(`${url}/slow`)).body.pipeThrough(new TextDecoderStream()).getReader()
      expect((await reader.read()).value).toContain('importmap')
      release('the end')
      expect((await reader.read()).value).toBe('the end')
      expect((await ask('/old')).body).toEqual(latin1)
    })

    test.each([
      [{ mount: '/shop' }, '/shop', '/shop/assets/'],
      [{ mount: '/a/b' }, '/a/b/', '/a/b/assets/'],
      [{ prefix: '/shop' }, '/', '/shop/assets/'],
    ])('with %j its URLs work', async (place, home, folder) => {
      const { ask, text } = await startApp(server, project(files), mode, { page, ...place })
      const urls = [...(await text(home)).matchAll(/ (?:src|href)="(\/.*?)"/g)].map(([, url]) => url)
      expect(urls).toHaveLength(mode === 'development' ? 3 : 2)
      for (const url of urls) expect([url, (await ask(url)).status]).toEqual([expect.stringMatching(`^${folder}`), 200])
    })

    test("with the prefix /, the app's routes and its not-found page still answer", async () => {
      const app = project(files, { prefix: '/', sourceMaps: 'hidden' })
      const { ask, text } = await startApp(server, app, mode, { page, routes: { '/about': () => ({ body: 'about' }) } })
      const [, script] = urlsIn(await text('/'))
      expect([script, await text(script)]).toEqual([expect.stringMatching(/^\/app/), expect.stringContaining('log(1)')])
      expect([await text('/about'), await text('/nope')]).toEqual(['about', 'no such page'])
      for (const path of ['/app-0123456789abcdef.js', '/releases.json'])
        expect(await ask(path)).toMatchObject({ status: 404, headers: { 'cache-control': 'no-store' } })
    })
  })
})

test.each(['Express', 'Hono'])('%s gives working URLs under a parameter', async (server) => {
  const { ask, text } = await startApp(server, project(files), 'production', { page, mount: '/:lang' })
  for (const lang of ['de', 'caf%C3%A9']) {
    const [url] = urlsIn(await text(`/${lang}`))
    expect([url, (await ask(url)).status]).toEqual([expect.stringMatching(`^/${lang}/assets/`), 200])
  }
  expect(await text('/x"><b>')).not.toContain('<b>')
})

test.each(['Express', 'Hono'])("%s keeps a parameter's text out of inlined code", async (server) => {
  const app = project({ 'assets/app.css': 'a { background: url(a.png) }', 'assets/a.png': 'x' })
  const page = (assets) => assets.inlineStyleTag('app')
  const { ask, text } = await startApp(server, app, 'production', { page, mount: '/:lang' })
  const html = await text("/x');}body{top:0")
  expect(html).not.toContain("')")
  expect((await ask(/url\("?(.*?)"?\)/.exec(html)[1])).status).toBe(200)
})

test.each([{ mount: '/:lang' }, { prefix: '/:lang' }])('Fastify refuses to start with %j', async (place) => {
  await expect(startApp('Fastify', project(files), 'production', place)).rejects.toThrow('Register it in the parent')
})
