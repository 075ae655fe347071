import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const page = (assets) => assets.scriptTag('app')
const ASK = `export const ask = (worker, question) => new Promise((resolve, reject) => {
  const port = worker.port ?? worker
  port.onmessage = ({ data }) => resolve(data)
  worker.onerror = (event) => reject(new Error(event.message ?? 'the worker did not start'))
  port.postMessage(question)
})`
const site = (files, config = {}) => project({ 'assets/lib/ask.js': ASK, ...files }, { compress: false, ...config })

async function resultAt(url) {
  const { page, problems } = await visit(url)
  const result = await page.evaluate('result')
  expect(problems).toEqual([])
  return result
}

/** Each way to start a worker: the import that it needs, and the expression. */
const FORMS = {
  'new URL': (file) => ['', `new Worker(new URL('${file}', import.meta.url), { type: 'module' })`],
  'new URL, classic': (file) => ['', `new Worker(new URL('${file}', import.meta.url))`],
  'new URL, with a query': (file) => ['', `new Worker(new URL('${file}?a=1', import.meta.url), { type: 'module' })`],
  'a variable': (file) => [`const url = new URL('${file}', import.meta.url)`, `new Worker(url, { type: 'module' })`],
  '?worker': (file) => [`import Started from '${file}?worker'`, 'new Started()'],
  '?worker&url': (file) => [`import url from '${file}?worker&url'`, `new Worker(url, { type: 'module' })`],
  '?worker&inline': (file) => [`import Started from '${file}?worker&inline'`, 'new Started()'],
}
const BY_URL = Object.keys(FORMS).filter((form) => form !== '?worker&inline')

/** A worker that answers with its letter, and then asks the next one until the count is used up. */
function relay(letter, [head, start]) {
  return `import { ask } from './ask.js'; ${head}
    onmessage = async ({ data }) => postMessage('${letter}' + (data > 0 ? await ask(${start}, data - 1) : ''))`
}
function asking([head, start], question) {
  return `import { ask } from './lib/ask.js'; ${head}; window.result = ask(${start}, ${question})`
}

describe.each(['development', 'production'])('in %s', (mode) => {
  const run = async (files) => resultAt((await site(files).serve(mode, { page })).url)

  test.each(Object.keys(FORMS))('a worker starts itself, by %s', async (form) => {
    const files = {
      'assets/app.js': asking(FORMS[form]('./lib/a.js'), 2),
      'assets/lib/a.js': relay('a', FORMS[form]('./a.js')),
    }
    expect(await run(files)).toBe('aaa')
  })

  test.each(BY_URL)('two workers start each other, by %s', async (form) => {
    const files = {
      'assets/app.js': asking(FORMS[form]('./lib/a.js'), 3),
      'assets/lib/a.js': relay('a', FORMS[form]('./b.js')),
      'assets/lib/b.js': relay('b', FORMS[form]('./a.js')),
    }
    expect(await run(files)).toBe('abab')
  })

  test('workers import a constant from the module that starts them all', async () => {
    const worker = (letter) => `import { WORD } from './pool.js'; onmessage = () => postMessage(WORD + '${letter}')`
    const files = {
      'assets/app.js': `import { ask } from './lib/ask.js'; import { start } from './lib/pool.js'
        window.result = Promise.all(start().map((worker) => ask(worker)))`,
      'assets/lib/pool.js': `import B from './b.js?worker'; import C from './c.js?worker&inline'; import './pool.css'
        export const WORD = 'worker '
        export const start = () => [new Worker(new URL('./a.js', import.meta.url), { type: 'module' }), new B(), new C()]`,
      'assets/lib/pool.css': 'p { color: red }',
      ...Object.fromEntries(['a', 'b', 'c'].map((letter) => [`assets/lib/${letter}.js`, worker(letter)])),
    }
    expect(await run(files)).toEqual(['worker a', 'worker b', 'worker c'])
  })

  test("a package's module is its own thread, as with Emscripten's pthreads", async () => {
    const files = {
      'assets/app.js': `import create from 'threads'; import { ask } from './lib/ask.js'; window.result = create().then((thread) => ask(thread))`,
      'node_modules/threads/package.json': '{ "type": "module", "main": "threads.js" }',
      'node_modules/threads/threads.wasm': 'bytes',
      'node_modules/threads/threads.js': `var isPthread = globalThis.self?.name == 'em-pthread'
        async function Module() {
          var load = async () => (await fetch(new URL('threads.wasm', import.meta.url).href)).text()
          if (isPthread) return void (self.onmessage = async () => postMessage(await load()))
          return new Worker(new URL('threads.js', import.meta.url), { type: 'module', name: 'em-pthread' })
        }
        export default Module
        isPthread && Module()`,
    }
    expect(await run(files)).toBe('bytes')
  })
})

describe('under a host', () => {
  const CALLER = `import note from './note.txt'; const text = async (url) => (await fetch(url)).text()
    onmessage = async () => postMessage([await text('/api').catch(() => 'failed'), await text(note)])`
  const calling = (form) => ({
    'assets/app.js': asking(FORMS[form]('./lib/a.js'), 1),
    'assets/lib/a.js': relay('a', FORMS[form]('./b.js')),
    'assets/lib/b.js': CALLER,
    'assets/lib/note.txt': 'note',
  })
  const SHARING = {
    'assets/app.js': `import { ask } from './lib/ask.js'; import Shared from './lib/count.js?sharedworker'
      const start = () => new SharedWorker(new URL('./lib/count.js', import.meta.url), { type: 'module' })
      window.result = (async () => [await ask(start()), await ask(start()), await ask(new Shared())])()`,
    'assets/lib/count.js': 'let count = 0; onconnect = ({ ports }) => ports[0].postMessage(++count)',
  }

  /** Serves the release from a second origin too. Returns the app's URL and the warnings in its log. */
  async function behindCdn(app, options = (_cdn) => ({})) {
    const cdn = (await app.serve('production')).url
    const warnings = []
    const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
    const before = (server) => server.get('/api', async () => 'api')
    const served = await app.serve('production', {
      page,
      before,
      host: cdn,
      written: true,
      fastify: { logger },
      ...options(cdn),
    })
    return { ...served, warnings }
  }

  test.each(BY_URL)("a worker's worker calls the app, by %s", async (form) => {
    const { url, warnings } = await behindCdn(site(calling(form)))
    expect(await resultAt(url)).toBe('aapi,note')
    expect(warnings).toEqual([])
  })

  test.each([
    ['a function for a host', (cdn) => ({ host: (path) => (path.endsWith('.js') ? cdn : undefined) })],
    ['an inlined script', () => ({ page: (assets) => assets.inlineScriptTag('app') })],
    ['a base element', (cdn) => ({ page: (assets) => `<base href="${cdn}/">${page(assets)}` })],
  ])('so it does with %s', async (_name, options) => {
    expect(await resultAt((await behindCdn(site(calling('?worker')), options)).url)).toBe('aapi,note')
  })

  test('so it does from an iife', async () => {
    const app = site(calling('new URL'), { bundles: { 'app.js': { files: 'app', format: 'iife' } } })
    expect(await resultAt((await behindCdn(app)).url)).toBe('aapi,note')
  })

  test("so it does where the files have another path on the host than below the app's mount", async () => {
    const app = site(calling('new URL'))
    const cdn = await app.serve('production', { prefix: '/v1/shop' })
    const { url } = await behindCdn(app, () => ({ prefix: '/shop', host: `${cdn.url}/v1` }))
    expect(await resultAt(url)).toBe('aapi,note')
  })

  test('a shared worker is one instance, also for a second tab', async () => {
    const { url } = await behindCdn(site(SHARING))
    const first = (await visit(url)).page
    expect(await first.evaluate('result')).toEqual([1, 2, 3])
    const second = await first.context().newPage()
    await second.goto(url)
    expect(await second.evaluate('result')).toEqual([4, 5, 6])
  })

  test.each(['new URL', 'new URL, classic', '?worker'])(
    'an app that serves no files starts workers through a blob, by %s, and says what that costs',
    async (form) => {
      const { url, warnings } = await behindCdn(site(calling(form)), () => ({ serve: false }))
      expect(await resultAt(url)).toBe('afailed,note')
      expect(warnings).toEqual([
        expect.stringMatching(/through a blob, because "serve" is false.*"\/api".*workersFrom/),
      ])
    },
  )

  test('so does an app that was deployed with its manifest alone', async () => {
    const app = site(SHARING)
    const cdn = await app.serve('production')
    const bare = project({ 'public/assets/manifest.json': JSON.stringify(app.manifest()) }, {})
    const warnings = []
    const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
    const { url } = await bare.serve('production', { page, host: cdn.url, written: true, fastify: { logger } })
    expect(await resultAt(url)).toEqual([1, 2, 3])
    expect(warnings).toContainEqual(expect.stringMatching(/_workers\/lib\/count-\w+\.js is not in outDir/))
  })

  test.each([
    ['host', false],
    ['app', true],
  ])('"workersFrom: %s" settles it without a warning', async (workersFrom, isOnApp) => {
    const { text, warnings } = await behindCdn(site(SHARING), () => ({ serve: false, workersFrom }))
    expect((await text('/')).includes('data-assets-workers="/assets/_workers/"')).toBe(isOnApp)
    expect(warnings).toEqual([])
  })
})
