import { randomBytes } from 'node:crypto'
import { appendFileSync, rmSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startApp } from './frameworks.ts'
import { project } from './project.ts'

const ran = (name) => `(window.ran ??= []).push('${name}');`

// `a` and `b` import each other lazily, and so do the entries `left` and `right`.
const FILES = {
  'assets/one.js': `import './l/shared'; ${ran('one')} window.a = () => import('./l/a'); window.two = () => import('./two')`,
  'assets/two.js': `import './l/shared'; ${ran('two')} window.b = () => import('./l/b')`,
  'assets/left.js': `${ran('left')} window.right = () => import('./right')`,
  'assets/right.js': `${ran('right')} window.left = () => import('./left')`,
  'assets/l/shared.js': `${ran('shared')} window.early = import('./early').then(() => 'loaded', () => 'refused')`,
  'assets/l/early.js': ran('early'),
  'assets/l/a.js': `import './common'; ${ran('a')} export const next = () => import('./b')`,
  'assets/l/b.js': `import './common'; ${ran('b')} export const next = () => import('./a')`,
  'assets/l/common.js': ran('common'),
}

async function written(tampered?) {
  const app = project(FILES, { compress: false })
  await app.write()
  if (tampered) appendFileSync(app.path(`public/assets/${app.file(tampered)}`), `\n${ran('tampered')}`)
  // Without the log, the server does not notice the change.
  rmSync(app.path('public/assets/releases.json'))
  return app
}

/** Each response has a new nonce, and its policy allows nothing else. */
const underNonces = (render) => (shared) => {
  const nonce = randomBytes(8).toString('hex')
  return {
    headers: { 'content-security-policy': `script-src 'nonce-${nonce}'` },
    body: `<!doctype html><html><head><link rel="icon" href="data:,">${render(shared.forPage({ nonce }), nonce)}</html>`,
  }
}

/** `open(url)` returns a tab with `evaluate`. */
export function testChunkIntegrity(open) {
  const serve = (app, routes, options?) => startApp('Fastify', app, 'production', { written: true, routes, ...options })
  const load = async (url) => {
    const tab = await open(url)
    // WebKit's driver may answer before the modules have run.
    await expect.poll(() => tab.evaluate('[location.href, document.readyState]')).toEqual([url, 'complete'])
    return tab
  }
  const show = async (app, render, options?) =>
    load(`${(await serve(app, { '/page': underNonces(render) }, options)).url}/page`)
  const tagsOf = (entries) => (assets) => entries.map((name) => assets.scriptTag(name)).join('')
  const outcome = (tab, code) => tab.evaluate(`${code}.then(() => 'loaded', () => 'refused')`)

  describe('the integrity of chunks', () => {
    test('intact chunks run once and in order, with two entries on the page', async () => {
      const tab = await show(await written(), tagsOf(['one', 'two']))
      expect(await tab.evaluate('early')).toBe('loaded')
      expect(await outcome(tab, 'Promise.all([a(), a()]).then(([a]) => a.next()).then((b) => b.next())')).toBe('loaded')
      expect(await outcome(tab, 'Promise.all([b(), two()])')).toBe('loaded')
      expect(await tab.evaluate('ran.filter((name) => name !== "early").join()')).toBe('shared,one,two,common,a,b')
      const fetched = await tab.evaluate('performance.getEntriesByType("resource").map(({ name }) => name)')
      expect(fetched.filter((url) => url.includes('/common-'))).toHaveLength(1)
    })

    test.each([
      ['a lazy chunk', '_chunks/a.js', 'one', 'a()'],
      ['a chunk that a lazy one imports', '_chunks/common.js', 'one', 'a()'],
      ['a chunk in a cycle', '_chunks/b.js', 'one', 'a().then((a) => a.next())'],
      ['the other chunk in that cycle', '_chunks/a.js', 'two', 'b().then((b) => b.next())'],
      ['an entry that is imported lazily', 'two.js', 'one', 'two()'],
      ['an entry in a cycle', 'right.js', 'left', 'right()'],
      ['the other entry in that cycle', 'left.js', 'right', 'left()'],
    ])('%s is refused if it was changed, at each attempt', async (_kind, name, entry, call) => {
      const tab = await show(await written(name), tagsOf([entry]))
      expect([await outcome(tab, call), await outcome(tab, call)]).toEqual(['refused', 'refused'])
      expect(await tab.evaluate('ran')).not.toContain('tampered')
    })

    test('a top-level import() in a shared chunk is checked', async () => {
      const tab = await show(await written('_chunks/early.js'), tagsOf(['one']))
      expect(await tab.evaluate('early')).toBe('refused')
      expect(await tab.evaluate('ran')).toEqual(['shared', 'one'])
    })

    test.each(['scriptTag', 'inlineScriptTag'])('a changed chunk that %s starts with does not run', async (helper) => {
      const tab = await show(await written('_chunks/shared.js'), (assets) => assets[helper]('one'))
      expect(await tab.evaluate('window.ran ?? []')).toEqual([])
    })

    test('an inline entry checks its lazy chunks on another origin', async () => {
      const app = await written('_chunks/b.js')
      const cdn = await serve(app, {})
      const tab = await show(app, (assets) => assets.inlineScriptTag('one'), { host: cdn.url })
      await expect.poll(() => tab.evaluate('typeof a')).toBe('function')
      expect(await outcome(tab, 'a()')).toBe('loaded')
      expect(await outcome(tab, 'a().then((a) => a.next())')).toBe('refused')
    })

    test('a missing chunk rejects its import', async () => {
      const app = await written()
      const tab = await show(app, tagsOf(['one']))
      rmSync(app.path(`public/assets/${app.file('_chunks/common.js')}`))
      expect(await outcome(tab, 'a()')).toBe('refused')
    })

    test('chunks load where modulepreload is unknown', async () => {
      const hide = (nonce) => `<script nonce="${nonce}">DOMTokenList.prototype.supports = () => false
        const { append } = Element.prototype
        Element.prototype.append = function (node) { if (node.rel !== 'modulepreload') append.call(this, node) }</script>`
      const tab = await show(await written(), (assets, nonce) => hide(nonce) + assets.scriptTag('one'))
      expect(await outcome(tab, 'a()')).toBe('loaded')
      expect(await tab.evaluate('ran.filter((name) => name !== "early").join()')).toBe('shared,one,common,a')
    })

    test('chunks load under Trusted Types', async () => {
      const policy = `<meta http-equiv="content-security-policy" content="require-trusted-types-for 'script'">`
      const tab = await show(await written(), (assets) => policy + tagsOf(['one', 'two'])(assets))
      expect(await outcome(tab, 'Promise.all([a(), two()])')).toBe('loaded')
    })

    test('a lazy chunk runs after its imports, in their order, and with its styles', async () => {
      const app = project({
        'assets/app.js': `window.load = () => import('./l/x'); window.others = () => [import('./l/y'), import('./l/z')]`,
        'assets/l/x.js': `import './z'; import './y'; import './x.css'; ran.push(getComputedStyle(document.body).margin)`,
        'assets/l/y.js': ran('y'),
        'assets/l/z.js': ran('z'),
        'assets/l/x.css': 'body { margin: 3px }',
      })
      await app.write()
      const tab = await show(app, tagsOf(['app']))
      expect(await tab.evaluate('load().then(() => ran)')).toEqual(['z', 'y', '3px'])
    })

    test('chunks load during and after a Turbo visit that takes away the first nonce', async () => {
      const app = project({
        'assets/app.js': `import '@hotwired/turbo'
          addEventListener('turbo:before-render', () => (window.during = import('./l/during')))
          window.after = () => import('./l/after')`,
        'assets/l/during.js': ran('during'),
        'assets/l/after.js': ran('after'),
      }).install('@hotwired/turbo')
      await app.write()
      const page = (text) =>
        underNonces((assets) => `</head><body><a href="/second">${text}</a>${assets.scriptTag('app')}</body>`)
      const tab = await load(`${(await serve(app, { '/first': page('first'), '/second': page('second') })).url}/first`)
      await tab.evaluate('document.querySelector("a").click()')
      await expect.poll(() => tab.evaluate('document.querySelector("a").text')).toBe('second')
      expect(await outcome(tab, 'during.then(after)')).toBe('loaded')
      expect(await tab.evaluate('ran')).toEqual(['during', 'after'])
    })
  })
}
