// The code of the guide to a Content Security Policy, as it stands in the docs.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { BRAND, blocksOf, filesOf, LOGO, loadedWidth, startServer, styleOf } from '../support/guides.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const GUIDE = 'guides/csp.md'
const guide = filesOf(GUIDE)
const INJECTED = '<script>window.hasRun = true</script>'
const VIOLATION = expect.stringMatching(/inline script.*Content Security Policy/)

const sources = {
  'assets/logo.svg': LOGO,
  'assets/app.css': 'h1 { color: #6741d9 }',
  'assets/app.js': `import('./parts/lazy.js')`,
  'assets/parts/lazy.css': 'h1 { padding: 3px }',
  'assets/parts/worker.js': 'postMessage("from a worker")',
  'assets/parts/lazy.js': `import './lazy.css'
    import logo from '../logo.svg'
    document.body.append(Object.assign(new Image(), { src: logo }))
    const worker = new Worker(new URL('./worker.js', import.meta.url), { type: 'module' })
    worker.onmessage = ({ data }) => (document.querySelector('h1').textContent = data)`,
}

function guideApp(files) {
  return project({ ...sources, ...guide, ...files }).install(
    'fastify-assets',
    'fastify',
    '@fastify/helmet',
    '@fastify/view',
    'eta',
  )
}

async function expectAllToLoad({ page, problems }) {
  await expect.poll(() => page.textContent('h1'), { timeout: 30_000 }).toBe('from a worker')
  expect(await styleOf(page, 'h1', 'color')).toBe(BRAND)
  expect(await styleOf(page, 'h1', 'padding')).toBe('3px')
  expect(await loadedWidth(page, 'img')).toBe(24)
  expect(problems).toEqual([])
}

describe.each(['development', 'production'])('in %s', (mode) => {
  async function open(app) {
    if (mode === 'production') await app.write()
    return visit(await startServer(app.root, mode))
  }

  test('nonces allow the tags, a lazy chunk with its stylesheet and a worker, and nothing else', async () => {
    const visited = await open(guideApp({}))
    await expectAllToLoad(visited)
    expect(await visited.page.title()).toBe('Hello')
    await expect(visited.page.addScriptTag({ content: 'window.hasRun = true' })).rejects.toThrow(/Content Security/)
  })

  test('a hash allows the import map', async () => {
    const [hook] = blocksOf(GUIDE, 'Cached pages')
    const visited = await open(
      guideApp({
        'server.mjs': guide['server.mjs']
          .replace(/.*register\(helmet.*/, '')
          .replace("app.get('/'", (route) => hook + route),
        'views/home.eta': guide['views/home.eta'].replace(/<script nonce.*/, ''),
        'assets.config.mjs': 'export default { external: { lib: "/lib.js" } }',
      }),
    )
    await expectAllToLoad(visited)
    expect(visited.response.headers()['content-security-policy']).toContain("'sha256-")
    expect(await visited.response.text()).toMatch(/<script type="importmap">/)
  })

  const swapping = {
    ...filesOf(GUIDE, 'Turbo and htmx'),
    'server.mjs': guide['server.mjs'].replace(
      "app.get('/'",
      "app.get('/to/:view', (request, reply) => reply.view(request.params.view, { nonce: reply.cspNonce }))\n$&",
    ),
    'assets/next.css': 'h2 { color: #6741d9 }',
    'assets/next.js': `const { text } = await import('./parts/text.js')\ndocument.querySelector('h2').textContent = text`,
    'assets/parts/text.js': 'export const text = "from a chunk"',
  }

  async function expectSafeSwaps({ page, problems }) {
    await page.evaluate('window.isFirstDocument = true')
    await page.click('#next')
    await expect.poll(() => page.textContent('h2'), { timeout: 30_000 }).toBe('from a chunk')
    await expect.poll(() => styleOf(page, 'h2', 'color')).toBe(BRAND)
    expect(problems).toEqual([])

    await page.click('#injected')
    await expect.poll(() => problems, { timeout: 30_000 }).toContainEqual(VIOLATION)
    expect(await page.evaluate('window.hasRun')).toBeUndefined()
    expect(await page.evaluate('window.isFirstDocument')).toBe(true)
  }

  test.each([
    ['@hotwired/turbo', blocksOf(GUIDE, 'Turbo')[0], true],
    ['htmx.org', '', false],
  ])('with nonces alone, %s brings a component, but runs no injected script', async (library, meta, isWhole) => {
    const head = `<!doctype html>${meta}<%~ assets.scriptTag('app') %><body>`
    const link = (id) => `<a id="${id}" href="/to/${id}" hx-get="/to/${id}" hx-swap="outerHTML">On</a>`
    const app = guideApp({
      ...swapping,
      'policy.mjs': guide['policy.mjs'],
      'assets.config.yaml': 'components: components/**',
      'assets/components/next.css': swapping['assets/next.css'],
      'assets/components/next.js': swapping['assets/next.js'].replace('./parts', '../parts'),
      'assets/app.js': `import '${library}'`,
      'views/home.eta': head + link('next'),
      'views/next.eta': `${isWhole ? head : ''}<h2></h2><%~ assets.use('components/next') %>${link('injected')}`,
      'views/injected.eta': `${isWhole ? head : ''}<p>Hello</p>${INJECTED}`,
    })
    await expectSafeSwaps(await open(app.install(library)))
  })

  test("Turbo loads a later page's files, but runs no injected script", async () => {
    const head = `<!doctype html>${blocksOf(GUIDE, 'Turbo')[0]}<%~ assets.scriptTag('app') %>`
    const app = guideApp({
      ...swapping,
      'assets/app.js': `import '@hotwired/turbo'`,
      'views/home.eta': `${head}<a id="next" href="/to/next">Next</a>`,
      'views/next.eta': `${head}<%~ assets.stylesheetTag('next') %>
        <h2></h2><%~ assets.scriptTag('next') %><a id="injected" href="/to/injected">On</a>`,
      'views/injected.eta': `${head}<body>${INJECTED}`,
    })
    await expectSafeSwaps(await open(app.install('@hotwired/turbo')))
  })

  test.each([
    ['htmx.org', ''],
    ['htmx2 as htmx.org', blocksOf(GUIDE, 'htmx')[0]],
  ])("%s loads a fragment's files, but runs no injected script", async (htmx, meta) => {
    const app = guideApp({
      ...swapping,
      'assets/app.js': `import 'htmx.org'`,
      'views/home.eta': `<!doctype html>${meta}<%~ assets.scriptTag('app') %>
        <p class="htmx-indicator">Wait</p><button id="next" hx-get="/to/next" hx-swap="outerHTML">Next</button>`,
      'views/next.eta': `<h2></h2><%~ assets.stylesheetTag('next') %><%~ assets.scriptTag('next') %>
        <button id="injected" hx-get="/to/injected">On</button>`,
      'views/injected.eta': `<p>Hello</p>${INJECTED}`,
    })
    const visited = await open(app.install(htmx))
    await expect.poll(() => styleOf(visited.page, '.htmx-indicator', 'opacity')).toBe('0')
    await expectSafeSwaps(visited)
  })
})

test('the files may come from a CDN', async () => {
  const app = guideApp({})
  const { url: cdn } = await app.serve('production')
  app.edit({
    'assets.config.yaml': `host: ${cdn}`,
    'policy.mjs': filesOf(GUIDE, 'A CDN')['policy.mjs'].replace('https://cdn.example.com', cdn),
  })
  const visited = await visit(await startServer(app.root, 'production'))
  await expectAllToLoad(visited)
  expect(await visited.page.getAttribute('img', 'src')).toContain(cdn)
})
