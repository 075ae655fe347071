import { expect, onTestFinished, test, vi } from 'vitest'
import { project } from '../support/project.ts'

const site = (files = {}, config = {}, integration = '@tailwindcss/cli') =>
  project(
    { 'assets/app.css': '@import "tailwindcss";', 'views/home.eta': '<p class="underline">', ...files },
    { compress: false, ...config },
  ).install(integration)
const classesIn = (css) =>
  ['underline', 'italic', 'uppercase', 'truncate'].filter(
    (name) => css.includes(`.${name}{`) || css.includes(`.${name} {`),
  )

test.each(['@tailwindcss/cli', '@tailwindcss/postcss'])(
  'with only %s installed, views and scripts are scanned',
  async (name) => {
    const app = site({ 'assets/lib/a.js': 'p.className = "italic"' }, {}, name)
    expect(classesIn(await app.build('app.css'))).toEqual(['underline', 'italic'])
    const again = await app.write()
    expect(again.warnings).toEqual([])
  },
)

test.each([[[]], [['tailwindcss']]])(
  'with only %j installed, the error gives the install command',
  async (packages) => {
    const app = project({ 'assets/app.css': '\n@import "tailwindcss";' }).install(...packages)
    expect(await app.failure()).toMatch(/app.css:2:1.*npm install --save-dev tailwindcss @tailwindcss\/cli/s)
  },
)

test('new files and folders count, and built, ignored and deleted ones do not', async () => {
  const app = site({ '.git/HEAD': '', '.gitignore': 'tmp', 'tmp/a.html': 'truncate', 'assets/lib/a.html': 'uppercase' })
  expect(classesIn(await app.build('app.css'))).toEqual(['underline', 'uppercase'])
  app.edit({ 'emails/new/a.html': Buffer.from('\ufeff<p class="italic">', 'utf16le'), 'assets/lib/a.html': null })
  expect(classesIn(await app.build('app.css'))).toEqual(['underline', 'italic'])
  expect((await app.write()).compiled).toBe(0)
  expect(classesIn(await app.edit({ '.gitignore': '' }).build('app.css'))).toEqual(['underline', 'italic', 'truncate'])
})

test('@source adds and leaves out folders, in packages too', async () => {
  const css =
    '@import "tailwindcss" source(none); @source "../views"; @source not "../views/old"; @source "../node_modules/kit/**/*.js";'
  const app = site({
    'assets/app.css': css,
    'views/old/a.eta': 'italic',
    'other/a.html': 'italic',
    'node_modules/kit/a.js': '',
  })
  expect(classesIn(await app.build('app.css'))).toEqual(['underline'])
  expect(classesIn(await app.edit({ 'node_modules/kit/new/b.js': '"truncate"' }).build('app.css'))).toEqual([
    'underline',
    'truncate',
  ])
})

test('in development a new class shows on the next load', async () => {
  const app = site()
  const { text } = await app.serve('development', { page: (assets) => assets.stylesheetTag('app') })
  const load = async () => classesIn((await text('/')) && (await text('/assets/app.css')))
  expect(await load()).toEqual(['underline'])
  app.edit({ 'views/home.eta': '<p class="italic">', 'pages/new/a.eta': 'truncate' })
  expect(await load()).toEqual(['italic', 'truncate'])
})

test('url() in an imported file keeps its base, also in a utility', async () => {
  const app = site({
    'assets/app.css': '@import "./parts/tailwind.css"; .own { @apply dotted; }',
    'assets/parts/tailwind.css':
      '@import "tailwindcss"; @utility dotted { top: url(dot.svg); left: image-set("../dot.svg" 1x) }',
    'assets/parts/dot.svg': '<svg id="inner"/>',
    'assets/dot.svg': '<svg id="outer"/>',
  })
  expect(await app.build('app.css')).toContain(
    `.own{top:url(${app.file('parts/dot.svg')});left:image-set("${app.file('dot.svg')}" 1x)}`,
  )
})

test('a module may import it, with @reference, Sass and a plugin that is edited', async () => {
  const plugin = (value) => `export default ({ addUtilities }) => addUtilities({ '.own': { top: '${value}' } })`
  const app = site({
    'assets/app.css': '@import "tailwindcss"; @import "./lib/theme"; @plugin "../plugin.mjs";',
    'assets/lib/theme.scss': '$brand: #123456; @theme { --color-brand: #{$brand}; }',
    'assets/app.js': 'import "./lib/card.css"',
    'assets/lib/card.css': '@reference "../app.css"; .card { @apply own text-brand; }',
    'plugin.mjs': plugin('1px'),
  })
  expect(await app.build('_chunks/card.css')).toMatch(/\.card\{top:1px;color:var\(--color-brand, ?#123456\)\}/)
  expect(await app.edit({ 'plugin.mjs': plugin('2px') }).build('_chunks/card.css')).toContain('top:2px')
})

test('with PostCSS it is compiled once, whoever does it, and other plugins see its result', async () => {
  const marker = `{ postcssPlugin: 'mark', OnceExit(root) { root.walkRules('.underline', (rule) => { rule.append('top: 1px') }) } }`
  for (const plugins of [marker, `require('@tailwindcss/postcss')({ base: __dirname }), ${marker}`]) {
    const config = { 'postcss.config.cjs': `module.exports = { plugins: [${plugins}] }` }
    const css = await site(config, {}, '@tailwindcss/postcss').install('postcss', 'tailwindcss').build('app.css')
    expect(css.match(/\.underline\{.*?\}/g)).toEqual(['.underline{text-decoration-line:underline;top:1px}'])
  }
})

test.each([
  ['@import "./lib/a.css";', /unknown utility class `txt-red`.*lib\/a.css:2:13/s],
  ['\n@import "./lib/b.css";', /cannot find ".\/lib\/b.css".*app.css:2:10.*Did you mean/s],
])('%j is an error with its place', async (css, expected) => {
  const app = site({
    'assets/app.css': `@import "tailwindcss"; ${css}`,
    'assets/lib/a.css': '\n.a { @apply txt-red; }',
  })
  expect(await app.failure()).toMatch(expected)
})

test('a stylesheet that only mentions it is left alone', async () => {
  const app = project({ 'assets/app.css': '/* @import "tailwindcss"; */ a { content: "@tailwind x" }' })
  expect(await app.build('app.css')).toBe('a{content:"@tailwind x"}')
})

test("an alias that Tailwind's PostCSS plugin cannot follow is an error, with a way out that works", async () => {
  const files = { 'assets/app.css': '@import "tailwindcss"; @import "@/own.css";', 'src/own.css': '.own { top: 0 }' }
  const app = site(files, { alias: { '@': './src' } }, '@tailwindcss/postcss').install('tailwindcss', 'postcss')
  app.edit({ '.postcssrc.json': '{ "plugins": { "@tailwindcss/postcss": {} } }' })
  // The plugin prints its own error too.
  vi.spyOn(console, 'error').mockImplementation(() => {})
  onTestFinished(() => void vi.restoreAllMocks())
  expect(await app.failure()).toContain('Without @tailwindcss/postcss in the PostCSS config')
  expect(await app.edit({ '.postcssrc.json': null }).build('app.css')).toContain('.own{')
})
