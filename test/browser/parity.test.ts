// Whatever a page gets in development, it must get in production, or development must say so.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const svg = (inner = '') => `<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7">${inner}</svg>`
const plain = (url) => new URL(url).pathname.replace(/-[\da-f]{16}(?=\.\w+$)/, '')

/** Opens the page and each one that it links to. Lists the files that were asked for, and what the server warned of. */
async function crawl(app, mode, render) {
  const warnings = []
  const stream = { write: (line) => warnings.push(JSON.parse(line).msg) }
  const { url } = await app.serve(mode, { page: render, fastify: { logger: { level: 'warn', stream } } })
  const { page } = await visit(`${url}/none`)
  const statuses = new Map()
  page.on(
    'response',
    (response) => !response.url().includes('/_live/') && statuses.set(plain(response.url()), response.status()),
  )
  const pages = new Set([`${url}/`])
  for (const address of pages) {
    await page.goto(address)
    await page.evaluate(() => window.ready)
    await page.evaluate(() => Promise.allSettled([...document.images].map((image) => image.decode())))
    for (const link of await page.$$eval('a[href]', (links) => links.map(({ href }) => href)))
      if (link.startsWith(url)) pages.add(link)
  }
  const withStatus = (wanted) => [...statuses].flatMap(([path, status]) => (wanted(status) ? path : [])).sort()
  return { page, warnings, failed: withStatus((status) => status >= 400), loaded: withStatus((status) => status < 400) }
}

test('references of every kind answer in both modes, and development warns of none', async () => {
  const names = ['root', 'property', 'icon', 'embedded', 'page', 'imported', 'helper', 'inline', 'vendor']
  const app = project(
    {
      ...Object.fromEntries(names.map((name) => [`assets/img/${name}.svg`, svg()])),
      'assets/app.scss':
        ':root { --i: url(img/property.svg) } body { background: url(/assets/img/root.svg), var(--i) }',
      'assets/critical.css': 'html { background: url(img/inline.svg) }',
      'assets/app.js': `import image from './img/imported.svg'
        const link = document.querySelector('[rel=manifest]').href
        window.ready = fetch(link).then((reply) => reply.json()).then(({ icons }) => Promise.all([fetch(new URL(icons[0].src, link)), fetch(image), import('./lib/lazy.js')]))`,
      'assets/lib/lazy.js': 'export default window',
      'assets/site.webmanifest': '{ "icons": [{ "src": "img/icon.svg" }] }',
      'assets/figure.svg': svg('<image href="img/embedded.svg" width="7" height="7"/>'),
      'assets/help/a.html':
        '<link rel="stylesheet" href="../vendor/look.css"><img src="../img/page.svg"><a href="b.html">b</a>',
      'assets/help/b.html': '<script type="module" src="../vendor/a.mjs"></script><a href="a.html">a</a>',
      'assets/vendor/look.css': 'body { background: url(../img/vendor.svg) }',
      'assets/vendor/a.mjs': 'import "./b.mjs"',
      'assets/vendor/b.mjs': 'import "./a.mjs"',
    },
    { static: ['...', 'vendor/*'] },
  )
  const render = (
    assets,
  ) => `${assets.stylesheetTag('app')}${assets.inlineStyleTag('critical')}${assets.linkTag('site.webmanifest')}
    ${assets.scriptTag('app')}${assets.imageTag('img/helper.svg')}<object data="${assets.path('figure.svg')}"></object>
    <a href="${assets.path('help/a.html')}">help</a>`
  const [development, production] = [await crawl(app, 'development', render), await crawl(app, 'production', render)]
  expect(development.failed).toEqual([])
  expect(production.failed).toEqual([])
  for (const { loaded } of [development, production]) {
    expect(loaded).toEqual(
      expect.arrayContaining([...names.map((name) => `/assets/img/${name}.svg`), '/assets/vendor/b.mjs']),
    )
  }
  expect(development.warnings).toEqual([])
})

test('development warns of exactly the URLs that fail in production, in the log and on the page', async () => {
  const app = project(
    {
      ...Object.fromEntries(['built', 'typed', 'fixed', 'helper'].map((name) => [`assets/img/${name}.svg`, svg()])),
      'assets/app.js':
        'for (const name of ["built", "fixed"]) document.body.append(Object.assign(new Image(), { src: "/assets/img/" + name + ".svg" }))',
    },
    { static: ['...', { files: 'img/fixed.svg', fingerprint: false }] },
  )
  const render = (assets) =>
    `<img src="/assets/img/typed.svg">${assets.imageTag('img/helper.svg')}${assets.scriptTag('app')}`
  const [development, production] = [await crawl(app, 'development', render), await crawl(app, 'production', render)]
  expect(development.failed).toEqual([])
  expect(production.failed).toEqual(['/assets/img/built.svg', '/assets/img/typed.svg'])
  expect(development.warnings.map((text) => /^(\S+) will be a 404 in production/.exec(text)?.[1]).sort()).toEqual(
    production.failed,
  )
  await development.page.getByText('{ files: "img/built.svg", fingerprint: false }').waitFor()
})

describe('Leaflet, which builds the URL of its marker', () => {
  const files = {
    'assets/app.css': '@import "leaflet/dist/leaflet.css";',
    'assets/app.js': '//= require leaflet\nL.marker([0, 0]).addTo(L.map("map").setView([0, 0], 1))',
  }
  const render = (assets) =>
    `${assets.stylesheetTag('app')}<div id="map" style="height: 200px"></div>${assets.scriptTag('app')}`

  test('gets a warning with an entry that makes it work in both modes', async () => {
    const app = project(files, { compress: false }).install('leaflet')
    expect((await crawl(app, 'production', render)).failed).not.toEqual([])
    const { warnings } = await crawl(app, 'development', render)
    const setting = /static: \[.*\]/.exec(warnings.join('\n'))[0]
    app.config = { ...app.config, ...new Function(`return { ${setting} }`)() }

    for (const mode of ['development', 'production']) {
      const fixed = await crawl(app, mode, render)
      expect(fixed.failed).toEqual([])
      expect(fixed.loaded).toContain('/assets/leaflet/dist/images/marker-shadow.png')
      expect(fixed.warnings).toEqual([])
    }
  })
})
