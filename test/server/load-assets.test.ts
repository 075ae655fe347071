import { describe, expect, test } from 'vitest'
import { loadAssets } from '../../src/index.ts'
import { loadAssets as loadInRuntime } from '../../src/runtime/index.ts'
import { LOGO } from '../support/guides.ts'
import { project } from '../support/project.ts'

const origin = 'https://shop.example'
const FILES = {
  'assets/img/logo.svg': LOGO,
  'assets/css/mail.css': `a { background: url(../img/logo.svg#x), url(/photos/1.jpg), image-set("/2.png" 2x), url(#own) }
    a::after { content: "/" }`,
}
const config = { bundles: { 'css/mail.css': 'css/mail.css' } }

describe.each(['development', 'production'] as const)('in %s', (mode) => {
  async function load(options = {}, more = {}) {
    const app = project(FILES, { ...config, ...more })
    if (mode === 'production') await app.write()
    return loadAssets({ root: app.root, config: app.config, mode, origin, ...options })
  }

  test('all URLs are absolute, also inside a stylesheet', async () => {
    const assets = await load({ origin: `${origin}/`, prefix: '/de' })
    const logo = assets.url('img/logo.svg')
    expect(logo).toMatch(/^https:\/\/shop\.example\/de\/assets\/img\/logo.*svg$/)
    expect(assets.path('img/logo.svg')).toBe(logo)
    expect(assets.imageTag('img/logo.svg')).toContain(`src="${logo}"`)
    expect(assets.forPage().stylesheetTag('css/mail')).toContain(`href="${origin}/de/assets/`)
    const decoded = atob(assets.dataUri('css/mail.css').split(',')[1])
    for (const css of [assets.inlineStyleTag('css/mail'), assets.source('css/mail.css'), decoded]) {
      expect(css).toContain(`${logo}#x`)
      expect(css).toContain(`${origin}/photos/1.jpg`)
      expect(css).toContain(`${origin}/2.png`)
      expect(css).toContain('url(#own)')
      expect(css).toMatch(/content: ?"\/"/)
    }
  })

  test('a CDN has the files only in production', async () => {
    const assets = await load({}, { host: 'cdn.example' })
    const start = `${mode === 'production' ? 'https://cdn.example' : origin}/assets/img/logo`
    expect(assets.url('img/logo.svg')).toContain(start)
    expect(assets.source('css/mail.css')).toContain(start)
    expect(assets.path('img/logo.svg')).toContain(`${origin}/assets/`)
  })

  test("without an origin, URLs are the server's", async () => {
    expect((await load({ origin: undefined })).url('img/logo.svg')).toMatch(/^\/assets\//)
  })
})

test.each(['shop.example', 'localhost:3000', 'https://shop.example/de', '', 3])(
  'the origin %j is refused',
  async (origin) => {
    await expect(loadAssets({ root: project({}).root, origin: origin as string })).rejects.toThrow(
      'a scheme and a host',
    )
  },
)

test('the runtime package reads a release', async () => {
  const app = project(FILES, config)
  await app.write()
  const assets = await loadInRuntime({ root: app.root, mode: 'production', origin })
  expect(assets.source('css/mail.css')).toContain(`${origin}/assets/${app.file('img/logo.svg')}`)
})

test('in development, the runtime package hands over', async () => {
  const { root } = project(FILES).install('fastify-assets')
  const assets = await loadInRuntime({ root, config, mode: 'development', origin })
  expect(assets.url('img/logo.svg')).toBe(`${origin}/assets/img/logo.svg`)
})

test('ready() follows edits, and the helpers throw while the build fails', async () => {
  const app = project({ 'assets/mail.css': 'a { background: url(gone.png) }' })
  const assets = await loadAssets({ root: app.root, mode: 'development', origin })
  expect(() => assets.inlineStyleTag('mail')).toThrow(/mail\.css:1.*gone\.png/s)
  for (const top of ['1px', '22px']) {
    app.edit({ 'assets/mail.css': `a { top: ${top} }` })
    await Promise.all([assets.ready(), assets.ready()])
    expect(assets.inlineStyleTag('mail')).toContain(top)
  }
})

test('in production, the error for an asset or a component that is newer than the release says to write another', async () => {
  const app = project({ 'assets/app.css': 'a { top: 0 }' })
  await app.write()
  const assets = await loadAssets({ root: app.root, mode: 'production' })
  expect(() => assets.stylesheetTag('newsletter')).toThrow('run "npx assets write"')
  expect(() => assets.use('components/picker')).toThrow('run "npx assets write"')
})
