import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { describe, expect, test } from 'vitest'
import { project, urlsIn } from '../support/project.ts'

describe.each(['sass-embedded', 'sass'])('with %s', (implementation) => {
  const site = (files, config = {}) =>
    project(files, { compress: false, sass: { implementation }, bundles: { 'app.css': 'app' }, ...config })

  test('asset functions take computed names, and their results can be built on', async () => {
    const app = site({
      'assets/app.scss': `$name: "logo";
        a { background: image-url($name + ".png") }
        b { background: url(asset-path("images/#{$name}.png")) }
        i { --icon: #{asset_url("logo.png", image)} }
        u { background: asset-data-url("images/" + $name + ".png") }
        @font-face { font-family: x; src: url("#{font-path('x.woff')}?#iefix"), font-url("x.woff") }`,
      'assets/images/logo.png': 'png',
      'assets/fonts/x.woff': 'woff',
    })
    const urls = [...(await app.build('app.css')).matchAll(/url\("?(.*?)"?\)/g)].map((match) => match[1])
    const [logo, font] = [app.file('images/logo.png'), app.file('fonts/x.woff')]
    expect(urls.filter((url) => url !== logo)).toEqual(['data:image/png;base64,cG5n', `${font}?#iefix`, font])
    expect(urls).toContain(logo)
  })

  test.each([
    ['kit', { sass: 'src/_main.scss', style: 'built.css' }],
    ['~kit', { main: 'src/_main.scss', style: 'built.css' }],
    ['pkg:kit', { exports: { sass: './src/_main.scss', default: './index.js' } }],
    ['kit/theme', { exports: { './theme': { sass: './src/_main.scss' } } }],
    ['kit/parts/main', { exports: { './parts/*': './src/*.scss' } }],
    ['kit/src/main', { exports: './index.js' }],
    ['kit', { style: 'other.css', main: 'index.js' }],
  ])('"%s" is found in a package with %j', async (name, manifest) => {
    const app = site({
      'assets/app.scss': `@use "${name}" as kit;`,
      'node_modules/kit/package.json': JSON.stringify(manifest),
      'node_modules/kit/src/_main.scss': 'a { top: 1px }',
      'node_modules/kit/other.css': 'a { top: 1px }',
      'node_modules/kit/built.css': 'wrong { top: 0 }',
    })
    expect(await app.build('app.css')).toContain('a{top:1px}')
  })

  test('a stylesheet named like a package imports the package', async () => {
    const app = site({ 'assets/app.scss': '@use "app";', 'node_modules/app/_index.scss': 'a { top: 1px }' })
    expect(await app.build('app.css')).toContain('a{top:1px}')
  })

  test('a glob imports a folder in order, and notices a new file', async () => {
    const app = site({
      'assets/app.scss': '$n: 1px; @import "parts/*"; @import "pages/**/*";',
      'assets/parts/_b.sass': 'b\n  left: $n',
      'assets/parts/a.css.scss': 'a { top: $n }',
      'assets/parts/deep/_no.scss': 'no { top: 0 }',
      'assets/pages/deep/p.css': 'p { right: 0 }',
    })
    expect(await app.build('app.css')).toContain('b{left:1px}a{top:1px}p{right:0}')
    app.edit({ 'assets/parts/_c.scss': 'c { bottom: 0 }' })
    expect(await app.build('app.css')).toContain('b{left:1px}c{bottom:0}a{')
  })

  test('a partial may be a template', async () => {
    const app = site({
      'assets/app.scss': '@use "theme"; a { background: theme.$logo }',
      'assets/_theme.scss.erb': `$logo: url("<%= asset_path 'logo.png' %>");`,
      'assets/logo.png': 'png',
    })
    expect(await app.build('app.css')).toContain(app.file('logo.png'))
    app.edit({ 'assets/_theme.scss.erb': '\n<%= User.count %>' })
    expect(await app.failure()).toContain('assets/_theme.scss.erb:2')
  })

  test("packages' deprecations are silent, and the app's show once per kind", async () => {
    const app = site(
      {
        'assets/app.scss': '@use "kit";\n@use "own";\n@warn "mind the gap";',
        'lib/_own.scss': 'a { color: darken(red, 1%) }\nb { color: darken(red, 2%) }',
        'node_modules/kit/_index.scss': [1, 2, 3, 4, 5, 6].map((n) => `i { color: darken(red, ${n}%) }`).join('\n'),
      },
      { paths: ['assets', 'lib'] },
    )
    const { warnings } = await app.write()
    expect(warnings.map(({ location, hint, message }) => [location.file, location.line, hint ?? message])).toEqual([
      ['lib/_own.scss', 1, expect.stringContaining('"global-builtin"')],
      ['lib/_own.scss', 1, expect.stringContaining('"color-functions"')],
      ['assets/app.scss', 3, 'mind the gap'],
    ])
  })

  test("a neighbour's deprecations show although Sass is told to skip those of packages", async () => {
    const darken = 'a { color: darken(red, 1%) }'
    const app = site({
      'assets/app.scss': '@use "kit";\n@use "l/index";',
      'assets/l/_index.scss': '@use "deep/own";',
      'assets/l/deep/_own.scss': darken,
      'node_modules/kit/_index.scss': darken,
    })
    const { warnings } = await app.write()
    expect(warnings.map(({ location }) => location.file)).toEqual([
      'assets/l/deep/_own.scss',
      'assets/l/deep/_own.scss',
    ])
  })

  test('an edited partial, and a new one that shadows it, are rebuilt', async () => {
    const files = { 'assets/app.scss': '@use "x";', 'lib/_x.scss': 'a { top: 1px }' }
    const app = site(files, { paths: ['assets', 'lib'] })
    expect(await app.build('app.css')).toContain('1px')
    expect(await app.edit({ 'lib/_x.scss': 'a { top: 2px }' }).build('app.css')).toContain('2px')
    expect(await app.edit({ 'assets/x/_index.scss': 'a { top: 3px }' }).build('app.css')).toContain('3px')
    expect(await app.edit({ 'assets/_x.scss': 'a { top: 4px }' }).build('app.css')).toContain('4px')
  })

  test.each([
    ['a { top: $nope }', /Undefined variable.*assets\/_x.scss:1:10.*Reached from assets\/app.scss:1\./s],
    ['\n@use "parts/buton";', /cannot find "parts\/buton".*assets\/_x.scss:2:1.*Did you mean "parts\/button"/s],
    ['@use "app";', /already being loaded.*assets\/_x.scss:1/s],
    ['@use "pkg:absent";', /cannot find "pkg:absent".*npm install absent/s],
    ['@use "two";', /^this could be assets\/_two.scss or assets\/two.sass.*assets\/_x.scss:1/s],
    ['\na { top: image-url("no.png") }', /cannot find "no.png".*assets\/_x.scss:2/s],
    [Buffer.from('\n// caf\xe9', 'latin1'), /^assets\/_x.scss is not valid UTF-8.*assets\/_x.scss:2/s],
  ])('an error in a partial says where and what to do: %s', async (partial, expected) => {
    const others = { 'assets/parts/_button.scss': '', 'assets/_two.scss': '', 'assets/two.sass': '' }
    const app = site({ 'assets/app.scss': '@use "x";', 'assets/_x.scss': partial, ...others })
    expect(await app.failure()).toMatch(expected)
  })

  test('development notices a fix in another file than the one that failed', async () => {
    const app = site({
      'assets/app.scss': '@use "sizes"; a { top: sizes.$gap }',
      'assets/_sizes.scss': '$gaps: 7px;',
    })
    const { text } = await app.serve('development', { page: (assets) => assets.stylesheetTag('app') })
    const seen = async () => {
      const html = await text('/')
      return [html, ...(await Promise.all(urlsIn(html).map((url) => text(url))))].join()
    }
    expect(await seen()).toContain('Undefined variable')
    app.edit({ 'assets/_sizes.scss': '$gap: 7px;' })
    await expect.poll(seen, { timeout: 10_000 }).toContain('top: 7px')
  })

  const clean = '/*! a\n b */\na { content: "é" }\n'
  test.each([
    ['a byte-order mark', Buffer.from(`\ufeff${clean}`), 'utf-8'],
    ['UTF-16', Buffer.from(`\ufeff${clean}`, 'utf16le'), 'utf-8'],
    ['CRLF', Buffer.from(clean.replaceAll('\n', '\r\n')), 'utf-8'],
    ['the configured encoding', Buffer.from(clean, 'latin1'), 'windows-1252'],
  ])('a partial saved with %s builds like a clean one', async (_name, bytes, encoding) => {
    const build = (partial, config) =>
      site({ 'assets/app.scss': '@use "x";', 'assets/_x.scss': partial }, config).build('app.css')
    expect(await build(bytes, { encoding })).toBe(await build(clean, {}))
  })

  test('a url() is tried beside the partial, then beside the entry, then on the load path', async () => {
    const images = ['css/parts/a.png', 'css/a.png', 'a.png']
    const app = site(
      {
        'assets/css/app.scss': '@use "parts/x";',
        'assets/css/parts/_x.scss': 'a { background: url(./a.png) }',
        ...Object.fromEntries(images.map((name) => [`assets/${name}`, name])),
      },
      { bundles: { 'app.css': 'css/app' } },
    )
    for (const name of images) {
      expect(await app.build('app.css')).toContain(`url(${app.file(name)})`)
      app.edit({ [`assets/${name}`]: null })
    }
  })

  test('a rule in a minified bundle maps to its partial', async () => {
    const app = site(
      {
        'assets/app.scss': '@use "parts/menu";\n@use "parts/card";\n.page { top: 0 }',
        'assets/parts/_menu.scss': '.menu { left: 0 }',
        'assets/parts/_card.scss': '$gap: 1px;\n\n.card {\n  .title { right: $gap }\n}',
      },
      { sourceMaps: true },
    )
    const css = await app.build('app.css')
    const map = new TraceMap(readFileSync(app.path(`public/assets/${/sourceMappingURL=(\S+)/.exec(css)[1]}`), 'utf8'))
    const origin = (selector) => originalPositionFor(map, { line: 1, column: css.indexOf(selector) })
    expect(origin('.card .title')).toMatchObject({ source: expect.stringMatching(/parts\/_card.scss$/), line: 4 })
    expect(origin('.page')).toMatchObject({ source: expect.stringMatching(/assets\/app.scss$/), line: 3 })
  })
})

test('a path through node_modules is found from the app and from a package, wherever the package lies', async () => {
  const app = project({
    'site/assets/app.scss': '@use "node_modules/theme/all"; @use "../node_modules/kit/base"; b { top: base.$gap }',
    'site/assets.config.yaml': '',
    'node_modules/theme/_all.scss': '@use "node_modules/kit/base"; a { top: base.$gap }',
    'node_modules/kit/_base.scss': '$gap: 1px; i { top: 0 }',
  })
  const { assets } = await app.write({ root: app.path('site') })
  expect(readFileSync(app.path(`site/public/assets/${assets[0].file}`), 'utf8')).toBe('i{top:0}a{top:1px}b{top:1px}')
})

test('sass.loadPaths are searched, and nothing in them is published', async () => {
  const files = { 'assets/app.scss': '@use "theme";', 'styles/_theme.scss': 'a { top: 0 }', 'styles/notes.txt': '' }
  const app = project(files, { sass: { loadPaths: 'styles' } })
  expect(await app.build('app.css')).toBe('a{top:0}')
  expect(Object.keys(app.manifest().assets)).toEqual(['app.css'])
})

test.each(['@import "lib/icons";', '@use "lib/icons";', '@import "lib/*";'])('%s finds icons.css.erb', async (rule) => {
  const files = {
    'assets/app.scss': rule,
    'assets/lib/icons.css.erb': 'a { top: url(<%= asset_path "a.png" %>) }',
    'assets/a.png': '',
  }
  const app = project(files)
  expect(await app.build('app.css')).toBe(`a{top:url(${app.file('a.png')})}`)
})
