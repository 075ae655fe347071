import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const images = { 'assets/images/a.png': 'a', 'assets/images/b c.png': 'b', 'assets/fonts/f.woff2': 'f' }
const withHashHidden = (css) => css.replace(/-[\da-f]{16}\./g, '-HASH.')
const build = async (css, config?) =>
  withHashHidden(await project({ ...images, 'assets/app.css': css }, config).build('app.css'))

test.each(['?#iefix', '#id', '?v=4.7'])('the suffix %s is kept', async (suffix) => {
  expect(await build(`@font-face { src: url(fonts/f.woff2${suffix}) }`)).toContain(`fonts/f-HASH.woff2${suffix}`)
})

test.each([
  '#id',
  '//host.test/a.woff',
  'https://host.test/a.png',
  '/from/root.png',
  "data:image/svg+xml,%3Csvg mask='url(%23m)'/%3E",
])('the URL %s is untouched', async (url) => expect(await build(`a { mask: url("${url}") }`)).toContain(url))

test('what only looks like a reference is ignored', async () => {
  const css = await build(`@namespace s url(missing);
    /* url(missing.png) */ a { content: "url(missing.png)"; behavior: url(missing.htc); background: url() }
    @supports (mask: url(missing.png)) { a { top: 0 } }`)
  expect(css).toContain('content:"url(missing.png)"')
})

test.each([
  'a { background: URL( images/a.png ) }',
  "a { background: url( 'images/a.png' ) }",
  String.raw`a { background: u\72l(images/\61 .png) }`,
  'a { background: url(./images/../images/%61.png) }',
  'a { background: url(~images/a.png) }',
  'a { background: image-set("images/a.png" 1x type("image/png")) }',
  'a { background: -webkit-image-set(url(images/a.png) 1x) }',
  'a { background: image("images/a.png", red) }',
  'a { background: src("images/a.png") }',
  'a { background: url("images/a.png" cross-origin(anonymous)) }',
  'a { background: var(--none, url(images/a.png)) }',
  'a { --icon: url(images/a.png) }',
  'a { --icon: url(images/a.png) { any thing } }',
  'a { b:hover & { cursor: url(images/a.png) 1 1, auto } }',
  '@media print { @page { @top-left { content: url(images/a.png) } } }',
  '@keyframes k { to { background: url(images/a.png) } }',
  '@property --p { syntax: "<url>"; inherits: false; initial-value: url(images/a.png) }',
  '@counter-style c { system: cyclic; symbols: url(images/a.png) }',
  'a { background: asset-url("images/a.png") }',
  'a { background: asset-url("a.png", image) }',
  'a { background: image-url("a.png") }',
  'a { background: image-url(a.png) }',
  'a { background: image_url( "images/a.png" ) }',
  'a { background: url(image-path("a.png")) }',
  "a { background: url( asset-path('a.png') ) }",
  'a { background: image-set(image-path("a.png") 1x) }',
])('the reference in %s is rewritten', async (source) => {
  const css = await build(source)
  expect(css).toMatch(/[("]images\/a-HASH\.png[)"]/)
  expect(css).not.toMatch(/a\.png|[-_](url|path)\(|_\(/)
})

test.each([
  ['font-url("f.woff2?#iefix")', 'url(fonts/f-HASH.woff2?#iefix)'],
  ['url(font-path("f.woff2"))', 'url(fonts/f-HASH.woff2)'],
  ['asset-data-url("a.png")', 'url(data:image/png;base64,YQ==)'],
  ['image-url("https://host.test/a.png")', 'url(https://host.test/a.png)'],
  ['url("images/b c.png")', 'url(images/b%20c-HASH.png)'],
])('%s becomes %s', async (value, result) => expect(await build(`a { top: ${value} }`)).toBe(`a{top:${result}}`))

test("a package's image is found beside its stylesheet, and published", async () => {
  const app = project({
    'assets/app.css': '/*= require widget/css/theme */',
    'assets/images/x.png': 'ours',
    'node_modules/widget/package.json': '{}',
    'node_modules/widget/css/theme.css': 'a { background: url(images/x.png) }',
    'node_modules/widget/css/images/x.png': 'theirs',
  })
  expect(await app.build('app.css')).toContain(app.file('widget/css/images/x.png'))
  expect(app.read('widget/css/images/x.png')).toBe('theirs')
})

test('a URL in a Sass partial is tried beside it, then beside the entry, then on the load path', async () => {
  const places = ['site/parts/a.png', 'site/a.png', 'a.png']
  const app = project(
    {
      'assets/site/app.scss': '@use "parts/head";',
      'assets/site/parts/_head.scss': 'h1 {\n  background: url(./a.png);\n}',
      ...Object.fromEntries(places.map((place) => [`assets/${place}`, place])),
    },
    { bundles: { 'app.css': 'site/app.scss' } },
  )
  for (const place of places) {
    expect(await app.build('app.css')).toContain(`url(${app.file(place)})`)
    app.edit({ [`assets/${place}`]: null })
  }
  expect(await app.failure()).toMatch(/_head.scss:2:.*assets\/site\/parts, assets\/site, assets/s)
})

test('a missing image is an error with its line, or with missing: warn a warning', async () => {
  const app = project({ ...images, 'assets/app.css': 'a {\n  background: url(images/aa.png);\n}' })
  expect(await app.failure()).toMatch(/cannot find "images\/aa.png".*assets\/app.css:2:15.*"images\/a.png"/s)
  app.config = { missing: 'warn' }
  expect((await app.write()).warnings).toMatchObject([{ location: { file: 'assets/app.css', line: 2 } }])
  expect(app.read('app.css')).toBe('a{background:url(images/aa.png)}')
})

test.each([
  ['url(/assets/images/a.png?v=1#x)', {}],
  ['url(/static/images/a.png?v=1#x)', { prefix: '/static' }],
  ['url(/images/a.png?v=1#x)', { rewriteRootUrls: true }],
  ['url(/images/a.png?v=1#x)', { prefix: '/' }],
])('%s names an asset with %j', async (url, config) => {
  expect(await build(`a { top: ${url} }`, config)).toBe('a{top:url(images/a-HASH.png?v=1#x)}')
})

test.each([
  ['/assets/images/aa.png', /cannot find "images\/aa.png".*Did you mean "images\/a.png"/s],
  ['/assets/own/b.png', /unless the app serves it.*add the folder that it serves to "paths"/s],
  ['/images/a.png', /left as written.*rewriteRootUrls/s],
  ['/assets/key.pem', /"key.pem" is not published/],
])('url(%s) stays, with a warning', async (url, expected) => {
  const app = project(
    { ...images, 'assets/key.pem': '', 'assets/app.css': `\na { top: url(${url}) }` },
    { static: 'images' },
  )
  const { warnings } = await app.write()
  expect(warnings).toMatchObject([{ location: { file: 'assets/app.css', line: 2 } }])
  expect(`${warnings[0].message} ${warnings[0].hint}`).toMatch(expected)
  expect(app.read('app.css')).toBe(`a{top:url(${url})}`)
})

test("a source file's path from the project's root stays, with a warning that gives the asset's URL", async () => {
  const app = project({ 'src/images/a.png': '', 'src/app.css': 'a { top: url(/src/images/a.png) }' }, { paths: 'src' })
  const { warnings } = await app.write()
  expect(warnings).toMatchObject([{ hint: expect.stringContaining('write "/assets/images/a.png"') }])
  expect(app.read('app.css')).toBe('a{top:url(/src/images/a.png)}')
})

test("a URL from the root that names no asset is the app's own, and gets no warning", async () => {
  expect((await project({ 'assets/app.css': 'a { top: url(/uploads/a.png) }' }).write()).warnings).toEqual([])
})

test('an import from the root that names a plain source file is inlined in its place', async () => {
  const files = {
    'assets/a.css': 'a { top: 0 }',
    'assets/b.css': '@import url("/c.css");',
    'assets/c.css': 'c { top: 0 }',
  }
  const app = project(files, { bundles: { 'all.css': ['a', 'b'] }, rewriteRootUrls: true })
  expect((await app.write()).warnings).toEqual([])
  expect(app.read('all.css')).toMatch(/^a\{top:0\}\s*c\{top:0\}\s*$/)
})

test('an import below the prefix gets the built bundle', async () => {
  const files = { 'assets/a.css': '@import "/assets/all.css";', 'assets/b.css': 'b { top: 0 }' }
  const app = project(files, { bundles: { 'a.css': 'a', 'all.css': 'b' } })
  expect(await app.build('a.css')).toBe(`@import "${app.file('all.css')}";`)
})

test.each([
  ['app.css', 'javascript-url("worklet")', 'url(javascripts/worklet-HASH.js)'],
  ['app.scss', 'javascript-path("worklet.js")', '"javascripts/worklet-HASH.js"'],
  ['app.scss', 'stylesheet-url("print")', 'url(print-HASH.css)'],
  ['app.css', 'stylesheet-path("all")', '"all-HASH.css"'],
])('in %s, %s becomes %s', async (entry, value, result) => {
  const files = {
    'assets/javascripts/worklet.js': 'a()',
    'assets/print.scss': 'a { top: 0 }',
    [`assets/${entry}`]: `a { top: ${value} }`,
  }
  const app = project(files, { bundles: { 'app.css': entry, 'all.css': 'print' } })
  expect(withHashHidden(await app.build('app.css'))).toBe(`a{top:${result}}`)
})
