// The code of the guides for moving from another tool, as it stands in the docs.

import { readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { installCommand } from '../plugins/command-tools.ts'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf, LOGO, loadedWidth, serveView, startServer, styleOf } from '../support/guides.ts'
import { project, runScripts } from '../support/project.ts'

const visit = useBrowser()

const viteSources = {
  '.env': 'VITE_NAME=Shop',
  'public/robots.txt': 'User-agent: *',
  'src/images/logo.svg': LOGO,
  'src/settings.json': '{}',
  'src/styles/_colors.scss': '$brand: #6741d9;',
  'src/styles/main.scss': '@use "@/styles/colors"; body { color: colors.$brand; background: url(@/images/logo.svg) }',
  'src/styles/menu.module.css': '.main-menu { padding: 3px }',
  'src/pages/home.ts': 'export const title: string = "Home"',
  'src/main.ts': `import '@/styles/main.scss'
    import styles from '@/styles/menu.module.css'
    document.body.className = styles['main-menu']
    const { title } = await import.meta.glob('./pages/*.ts')['./pages/home.ts']()
    document.title = [title, import.meta.env.VITE_NAME, __VERSION__].join(' ')`,
}

const connectSources = {
  'assets/js/app.js.coffee': '#= require_tree lib\ndocument.title = greet "CoffeeScript"',
  'assets/js/lib/greet.js': 'function greet(name) { return "Hello, " + name }',
  'assets/css/site.css.less': '/*= require reset */\n@brand: #6741d9;\nbody { color: @brand }',
  'assets/css/reset.css': 'body { margin: 3px }',
  'assets/img/logo.svg': LOGO,
}

const gulpSources = {
  '.browserslistrc': 'ie 10',
  'src/images/logo.svg': LOGO,
  'src/js/lib/menu.js': 'order.push("menu")',
  'src/js/lib/Zoom.js': 'var order = ["Zoom"]',
  'src/js/lib/menu.test.js': 'order.push("test")',
  'src/js/app.js': '$("img").attr("title", order.join())',
  'src/scss/app.scss': '$brand: #6741d9; body { display: flex; color: $brand; background: url(../images/logo.svg) }',
}

describe.each(['development', 'production'])('in %s', (mode) => {
  test('an app from Vite', async () => {
    const app = project({ ...viteSources, ...filesOf('guides/from-vite.md') })
    const { url, text, get } = await serveView(app, mode, { public: 'public' })
    const { page, problems } = await visit(url)
    await expect.poll(() => page.title()).toBe('Home Shop 1.4.0')
    expect(await styleOf(page, 'body', 'color')).toBe(BRAND)
    expect(await styleOf(page, 'body', 'padding')).toBe('3px')
    expect(await loadedWidth(page, 'img')).toBe(24)
    expect(await text('/robots.txt')).toBe('User-agent: *')
    expect((await get('/assets/settings.json')).status).toBe(404)
    expect(problems).toEqual([])
  })

  test('an entry from Vite that has no imports still waits for the page', async () => {
    const main = 'document.title = document.querySelector("img").alt'
    const app = project({ ...viteSources, ...filesOf('guides/from-vite.md'), 'src/main.ts': main })
    const { page } = await visit((await serveView(app, mode)).url)
    expect(await page.title()).toBe('Home')
  })

  test.each([
    ['pug', {}],
    [
      'ejs',
      { 'views/home.ejs': `<%- cssInline('site') %><%- jsInline('app') %><img src="<%= assetPath('logo.svg') %>">` },
    ],
  ])('%s views from connect-assets, under a policy that is set after the helpers', async (engine, views) => {
    const files = filesOf('guides/from-connect-assets.md')
    const policy = `app.use((req, res, next) => {
      res.set('content-security-policy', "default-src 'nonce-abc'; img-src 'self'")
      next()
    })\n`
    const server = files['server.mjs'].replace("'pug'", `'${engine}'`).replace("app.get('/'", `${policy}$&`)
    const app = project({ ...connectSources, ...files, ...views, 'server.mjs': server })
    app.install('fastify-assets', 'express', engine, 'coffeescript1 as coffeescript', 'less')
    if (mode === 'production') await app.write()

    const { page, response, problems } = await visit(await startServer(app.root, mode))
    expect(response.headers()['content-security-policy']).toContain('nonce-abc')
    expect(await page.title()).toBe('Hello, CoffeeScript')
    expect(await styleOf(page, 'body', 'color')).toBe(BRAND)
    expect(await styleOf(page, 'body', 'margin')).toBe('3px')
    expect(await loadedWidth(page, 'img')).toBe(24)
    expect(problems).toEqual([])
  })

  test('an app from gulp', async () => {
    const app = project({ ...gulpSources, ...filesOf('guides/from-gulp.md') })
    app.install('fastify-assets', 'jquery', 'postcss', 'autoprefixer', 'sharp', 'svgo')
    const { url, text } = await serveView(app, mode)
    const { page, problems } = await visit(url)
    expect(await page.getAttribute('img', 'title')).toBe('Zoom,menu')
    expect(await styleOf(page, 'body', 'color')).toBe(BRAND)
    expect(await text(await page.getAttribute('link[rel=stylesheet]', 'href'))).toContain('-ms-flexbox')
    expect(await loadedWidth(page, 'img')).toBe(24)
    expect(await text(await page.getAttribute('img', 'src'))).not.toContain('a note')
    expect(problems).toEqual([])
  })
})

test("Mincer's EJS sources work as Eta, and a client template then escapes as it did", async () => {
  const app = project({
    ...filesOf('guides/from-connect-assets.md'),
    'assets/css/site.css': '',
    'assets/img/logo.svg': LOGO,
    'assets/js/row.jst.eta': '<%= it.name %> <%~ it.name %>',
    'assets/js/app.js.eta': `//= require row\nlog(JST.row({ name: '<b>' }))\nlog('<%= assets.url("logo.svg") %>')`,
  })
  const { logged } = runScripts([await app.build('app.js')])
  expect(logged).toEqual(['&#60;b&#62; <b>', `/assets/${app.file('logo.svg')}`])
})

test("rev-manifest.json has gulp's names", async () => {
  const app = project({ ...gulpSources, ...filesOf('guides/from-gulp.md', 'Keeping rev-manifest.json') })
  await app.install('jquery').write()
  expect(JSON.parse(readFileSync(app.path('public/assets/rev-manifest.json'), 'utf8'))).toEqual({
    'css/app.css': expect.stringMatching(/^css~app-\w+\.css$/),
    'images/logo.svg': app.file('images/logo.svg'),
    'js/app.js': app.file('js/app.js'),
  })
})

test('Stylus is compiled, and again after an edit to an imported file', async () => {
  const app = project({
    ...filesOf('guides/from-connect-assets.md', 'Stylus'),
    'assets/js/app.js': '',
    'assets/img/logo.svg': LOGO,
    'assets/css/parts/sizes.styl': 'gap = 1px',
    'assets/css/site.css.styl': '@import "parts/sizes"\na\n  top gap\n  background url("logo.svg")',
  }).install('fastify-assets')
  installCommand(app, 'stylus')
  expect(await app.build('site.css')).toBe(`a{top:1px;background:url(${app.file('logo.svg')})}`)
  app.edit({ 'assets/css/parts/sizes.styl': 'gap = 2px' })
  expect(await app.build('site.css')).toContain('top:2px')
})
