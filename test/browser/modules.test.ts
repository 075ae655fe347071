import { appendFileSync, rmSync } from 'node:fs'
import helmet from '@fastify/helmet'
import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project, urlsIn } from '../support/project.ts'

const visit = useBrowser()
const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'
const site = (config = {}) =>
  project(
    {
      'assets/one.ts': `import { log } from './l/log'; import './l/first'; import { state } from './l/shared'
        import './l/one.scss'; import dot from './l/dot.svg'
        state.count++; log('one')
        const width = async (src) => { const image = Object.assign(new Image(), { src }); await image.decode(); return image.width }
        window.images = () => Promise.all([dot, new URL('./l/dot.svg#x', import.meta.url)].map(width))
        window.lazy = async () => (await import('./l/lazy')).colour
        window.work = () => new Promise((done) => {
          new Worker(new URL('./l/worker.ts', import.meta.url), { type: 'module' }).onmessage = ({ data }) => done(data)
        })`,
      'assets/pages/two.ts': `import { state } from '../l/shared'; import { log } from '../l/log'; import { chunk } from 'lodash-es'
        log('two ' + ++state.count + chunk([1, 2], 1).length)`,
      'assets/l/log.ts': 'export const log = (text: string) => (globalThis.ran ??= []).push(text)',
      'assets/l/first.ts': 'import { log } from "./log"; import "./first.css"; log("first")',
      'assets/l/shared.ts':
        'import { log } from "./log"; import "./shared.css"; log("shared"); export const state = { count: 0 }',
      'assets/l/lazy.ts': `import { log } from './log'; import './shared'; import './lazy.css'; log('lazy')
        export const colour = getComputedStyle(document.body).color`,
      'assets/l/worker.ts': 'import { sum } from "lodash-es"; postMessage(sum([1, 2]))',
      'assets/l/first.css': 'body { margin: 1px; padding: 1px }',
      'assets/l/shared.css': 'body { margin: 2px; padding: 2px }',
      'assets/l/one.scss': '$p: 3px; body { padding: $p; background: url(dot.svg) }',
      'assets/l/lazy.css': 'body { color: rgb(1, 2, 3) }',
      'assets/l/dot.svg': svg,
    },
    { bundles: { 'one.js': 'one', 'pages/two.js': 'pages/two' }, ...config },
  ).install('lodash-es')

const page = (assets) => `${assets.scriptTag('one')}${assets.scriptTag('pages/two')}<body>`
const nonceOnly = (server) =>
  server.register(helmet, {
    enableCSPNonces: true,
    contentSecurityPolicy: {
      useDefaults: false,
      directives: { defaultSrc: ["'none'"], imgSrc: ['*', 'data:'], workerSrc: ['*', 'blob:'] },
    },
  })

async function expectWorking(url) {
  const { page, problems } = await visit(url)
  expect(await page.evaluate('ran')).toEqual(['first', 'shared', 'one', 'two 22'])
  expect(
    await page.evaluate('["margin", "padding", "color"].map((key) => getComputedStyle(document.body)[key])'),
  ).toEqual(['2px', '3px', 'rgb(0, 0, 0)'])
  expect(await page.evaluate('images()')).toEqual([7, 7])
  expect(await page.evaluate('work()')).toBe(3)
  expect(await page.evaluate('Promise.all([lazy(), lazy()])')).toEqual(['rgb(1, 2, 3)', 'rgb(1, 2, 3)'])
  expect(await page.evaluate('ran.slice(4)')).toEqual(['lazy'])
  const fetched = await page.evaluate(
    'performance.getEntriesByType("resource").map((entry) => entry.name).filter((name) => !name.includes(".svg"))',
  )
  expect(fetched).toHaveLength(new Set(fetched).size)
  expect(problems).toEqual([])
}

describe.each(['development', 'production'])('in %s', (mode) => {
  test('modules run once and in order, with their styles, images and workers, under a nonce-only CSP', async () => {
    await expectWorking((await site().serve(mode, { page, before: nonceOnly })).url)
  })

  test('a layout that is rendered after its body still gets the import map first', async () => {
    const layoutLast = (assets) => {
      const body = assets.scriptTag('pages/two')
      return `${assets.scriptTag('one')}<body>${body}`
    }
    const app = site({ external: { lib: '/lib.js' } })
    const html = await (await app.serve(mode, { page: layoutLast })).text('/')
    expect(html.match(/importmap|module/g).slice(0, 2)).toEqual(['importmap', 'module'])
    expect(html.match(/importmap/g)).toHaveLength(1)
  })

  test('computed names, classic workers and top-level await work', async () => {
    const app = project({
      'assets/app.js': `import { ran } from './l/ran'; import './l/slow'; import './l/fast'
        const size = async (url) => (await (await fetch(url)).text()).length
        const work = () => new Promise((done) => (new Worker(new URL('./l/w.js', import.meta.url)).onmessage = ({ data }) => done(data)))
        window.ask = async (name) => [ran, (await import(\`./t/\${name}.js\`)).default, await import('./t/' + name + name).catch(String),
          await size(new URL(\`./t/\${name}.txt\`, import.meta.url)), await size(import.meta.resolve('./t/de.txt')), await size(await work())]`,
      'assets/l/ran.js': 'export const ran = []',
      'assets/l/slow.js':
        'import { ran } from "./ran"; await new Promise((done) => setTimeout(done, 50)); ran.push("slow")',
      'assets/l/fast.js': 'import { ran } from "./ran"; ran.push("fast")',
      'assets/l/w.js': 'import url from "../t/de.txt"; postMessage(url)',
      'assets/t/de.ts': 'export default "Hallo"',
      'assets/t/de.txt': '123',
    })
    const { page } = await visit((await app.serve(mode, { page: (assets) => assets.scriptTag('app') })).url)
    await page.waitForFunction('window.ask')
    expect(await page.evaluate('ask("de")')).toEqual([
      ['slow', 'fast'],
      'Hallo',
      'Error: Cannot find module ./t/dede',
      3,
      3,
      3,
    ])
  })

  test('an external import goes through the import map', async () => {
    const files = { 'assets/app.js': 'import { n } from "lib"; window.n = n', 'assets/vendor.js': 'export const n = 5' }
    const { url } = await project(files, { external: { lib: 'vendor.js' } }).serve(mode, {
      page: (assets) => assets.scriptTag('app'),
    })
    expect(await (await visit(url)).page.evaluate('n')).toBe(5)
  })

  test('an iife runs from a classic tag, with its styles and images', async () => {
    const app = project(
      {
        'assets/app.js': 'import "./l/a.css"; import dot from "./l/dot.svg"; window.dot = dot; import("./l/b")',
        'assets/l/b.js': 'window.b = 1',
        'assets/l/a.css': 'html { margin: 4px }',
        'assets/l/dot.svg': svg,
      },
      { bundles: { 'x/app.js': { files: 'app', format: 'iife' } } },
    )
    const { url, text } = await app.serve(mode, {
      page: (assets) => `${assets.scriptTag('x/app')}<script>var early = dot</script>`,
    })
    const { page } = await visit(url)
    expect(await text(await page.evaluate('early'))).toBe(svg)
    expect(await page.evaluate('[b, getComputedStyle(document.documentElement).margin]')).toEqual([1, '4px'])
  })
})

test('in development each own file has a URL and a map, and a package is one file behind a facade', async () => {
  const { text } = await site().serve('development', { page })
  const urls = urlsIn(await text('/'))
  expect(urls.filter((url) => url.includes('lodash'))).toEqual([
    expect.stringContaining('/_packages/lodash-es.'),
    '/assets/_chunks/lodash-es.js',
  ])
  expect(urls).toEqual(expect.arrayContaining(['/assets/_chunks/l/first.js', '/assets/_chunks/l/shared.js']))
  expect(JSON.parse(await text('/assets/_chunks/l/first.js.map')).sources).toEqual(['assets/l/first.ts'])
})

test('all of it works from a second origin', async () => {
  const app = site()
  const cdn = await app.serve('production', { before: nonceOnly })
  await expectWorking((await app.serve('production', { page, before: nonceOnly, host: cdn.url, serve: false })).url)
})

test('the import map passes a hash CSP', async () => {
  const before = (server) =>
    server.addHook('onSend', async (_request, reply) => {
      reply.header('content-security-policy', `script-src 'self' ${server.assets.importMapHash()}`)
    })
  await expectWorking((await site({ external: { lib: '/lib.js' } }).serve('production', { page, before })).url)
})

test.each(['_chunks/lazy.js', '_chunks/lazy.css'])('a tampered %s is refused', async (name) => {
  const app = site({ compress: false })
  await app.write()
  appendFileSync(app.path(`public/assets/${app.file(name)}`), ' ')
  rmSync(app.path('public/assets/releases.json'))
  const { page: tab, problems } = await visit((await app.serve('production', { page, written: true })).url)
  await expect(tab.evaluate('lazy()')).rejects.toThrow()
  expect(problems.join()).toContain('integrity')
  expect(await tab.evaluate('ran')).not.toContain('lazy')
})

test.each(['development', 'production'])(
  "in %s, an entry's import.meta.url lies in the entry's folder",
  async (mode) => {
    const note = '(window.folders ??= []).push(new URL(import.meta.url).pathname.replace(/[^/]*$/, ""))\nexport {}'
    const app = project(
      { 'assets/app.js': note, 'assets/l/a.js': `${note} // a`, 'assets/l/b.js': `${note} // b` },
      { bundles: { 'app.js': 'app', 'pages/two.js': { files: ['l/a', 'l/b'], format: 'module' } } },
    )
    if (mode === 'production') await app.write()
    const { url } = await app.serve(mode, { page: (assets) => assets.scriptTag('app') + assets.scriptTag('pages/two') })
    const { page: tab } = await visit(url)
    expect(await tab.evaluate('window.folders')).toEqual(['/assets/', '/assets/pages/', '/assets/pages/'])
  },
)
