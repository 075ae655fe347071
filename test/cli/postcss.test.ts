import { expect, onTestFinished, test, vi } from 'vitest'
import { launch } from '../support/apps.ts'
import { project } from '../support/project.ts'

const setting = (value) =>
  `{ postcssPlugin: 'mine', Once(root) { root.walkDecls((rule) => { rule.value = ${value} }) } }`
const files = { 'assets/app.css': 'a { top: 0 }', 'assets.config.yml': 'compress: false' }

/** Writes in a new process. */
async function write(app, ...args) {
  const { code, stdout, stderr } = await app.cli('write', '--json', ...args)
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  return JSON.parse(stdout)
}

test.each([
  ['postcss.config.cjs', `const top = process.env.ASSETS_TEST_TOP; module.exports = { plugins: [${setting('top')}] }`],
  ['postcss.config.mjs', `export default () => ({ plugins: [${setting('process.env.ASSETS_TEST_TOP')}] })`],
])('a write follows a variable that %s reads', async (name, config) => {
  onTestFinished(() => void vi.unstubAllEnvs())
  const app = project({ ...files, [name]: config })
  vi.stubEnv('ASSETS_TEST_TOP', '1px')
  await write(app)
  // PostCSS itself, and no step after it.
  expect((await write(app)).compiled).toBe(1)
  vi.stubEnv('ASSETS_TEST_TOP', '2px')
  await write(app)
  expect(app.read('app.css')).toBe('a{top:2px}')
})

test.each([
  ['postcss.config.mjs', 'import mine from "./mine.mjs"; export default { plugins: [mine] }'],
  ['.postcssrc.yml', 'plugins:\n  ./mine.mjs: {}'],
])('a plugin of the project that %s names is followed, in development too', async (name, config) => {
  const app = project({ ...files, [name]: config, 'mine.mjs': `export default ${setting('"1px"')}` })
  const { text } = await app.serve('development')
  expect(await app.build('app.css')).toContain('1px')
  app.edit({ 'mine.mjs': `export default ${setting('"2px"')}` })
  expect(await app.build('app.css')).toContain('2px')
  await text('/assets/_inspect')
  expect(await text('/assets/app.css')).toContain('2px')
})

test.each([
  ['.postcssrc.json', '{ "plugins": { "mine": {} } }'],
  ['postcss.config.cjs', 'module.exports = { plugins: [require("mine")] }'],
])('a plugin that %s names is upgraded in the workspace above the app', async (name, config) => {
  const release = (version, top) => ({
    'node_modules/mine/package.json': JSON.stringify({ version }),
    'node_modules/mine/index.js': 'module.exports = require("./lib")',
    'node_modules/mine/lib.js': `module.exports = ${setting(`"${top}"`)}`,
  })
  const app = project({
    'app/assets/app.css': 'a { top: 0 }',
    'app/assets.config.yml': 'outDir: ../public/assets',
    [`app/${name}`]: config,
    ...release('1.0.0', '1px'),
  })
  await write(app, '--root', 'app')
  await write(app.edit(release('1.0.1', '2px')), '--root', 'app')
  expect(app.read('app.css')).toBe('a{top:2px}')
})

test('a browserslist file that appears reaches Autoprefixer', async () => {
  const app = project({
    ...files,
    'assets/app.css': 'a { display: grid }',
    '.postcssrc.yml': 'plugins:\n  autoprefixer: { grid: true }',
  }).install('autoprefixer')
  await write(app)
  expect(app.read('app.css')).not.toContain('-ms-grid')
  await write(app.edit({ '.browserslistrc': 'ie 10' }))
  expect(app.read('app.css')).toContain('-ms-grid')
})

const tailwind = (options) =>
  project({
    ...files,
    'assets/app.css': '@import "tailwindcss/utilities.css";',
    'assets/plain.css': 'a { top: 0 }',
    'views/home.eta': '<p class="underline">',
    'postcss.config.mjs': `export default { plugins: { '@tailwindcss/postcss': ${options} } }`,
  }).install('tailwindcss', '@tailwindcss/postcss')

test('Tailwind sees a class in a new folder at the top of the project', async () => {
  const app = tailwind('{}')
  await write(app)
  expect(app.read('plain.css')).toBe('a{top:0}')
  expect((await write(app)).changed).toBe(false)
  await write(app.edit({ 'emails/welcome.html': '<p class="italic">' }))
  expect(app.read('app.css')).toContain('.italic')
  await write(app.edit({ '.gitignore': 'emails' }))
  expect(app.read('app.css')).not.toContain('.italic')
})

test('Tailwind forgets a class that is gone, in a running process and although an old release has it', async () => {
  const app = tailwind('{ base: import.meta.dirname }').edit({ 'assets/menu.js': 'log("italic")' })
  expect(await app.build('app.css')).toContain('.italic')
  expect(await app.edit({ 'assets/menu.js': 'log(1)' }).build('app.css')).not.toContain('.italic')
})

// What Tailwind 3's `init -p` writes, and the other ways to name it.
const TAILWIND_3 = {
  'an object': 'module.exports = { plugins: { tailwindcss: {}, autoprefixer: {} } }',
  'a list': 'module.exports = { plugins: [require("tailwindcss"), require("autoprefixer")] }',
  'a call': 'module.exports = { plugins: [require("tailwindcss")("./tailwind.config.js")] }',
}
const tailwind3 = (config, entry) =>
  project({
    [`assets/${entry}`]: '@tailwind base;\n@tailwind utilities;\n.card { @apply text-brand; top: theme("spacing.4") }',
    'views/home.eta': '<p class="underline">',
    'tailwind.config.js':
      'module.exports = { content: ["./views/**/*.eta"], theme: { extend: { colors: { brand: "rebeccapurple" } } } }',
    'postcss.config.js': config,
    'assets.config.yml': 'compress: false',
  }).install('tailwindcss3 as tailwindcss', 'autoprefixer', 'postcss')

test.each([
  ['an object', 'app.css', []],
  ['a list', 'app.css', []],
  ['a call', 'app.css', []],
  ['an object', 'app.scss', []],
  ['an object', 'app.css', ['@tailwindcss/cli']],
])('Tailwind 3, named in %s, compiles %s beside %j', async (form, entry, others) => {
  const app = tailwind3(TAILWIND_3[form], entry).install(...others)
  await write(app)
  expect(app.read('app.css')).toContain('box-sizing:border-box')
  expect(app.read('app.css')).toContain('.underline{')
  expect(app.read('app.css')).toMatch(/\.card\{.*color:rgb\(102 51 153.*top:1rem\}/)
  await write(app.edit({ 'views/home.eta': '<p class="italic">' }))
  expect(app.read('app.css')).toContain('.italic{')
  expect(app.read('app.css')).not.toContain('.underline{')
})

test("Tailwind 3 takes layers and @apply from imported files, and its own files' imports", async () => {
  const app = tailwind3(TAILWIND_3['an object'], 'app.css').edit({
    'assets/app.css': `@import "tailwindcss/base"; @import "tailwindcss/components"; @import "tailwindcss/utilities";
      @import "./lib/buttons.css"; @import "./lib/cards.css" layer(components); .own { @apply button; }`,
    'assets/lib/buttons.css': '@layer components { .button { @apply top-0; left: url(a.svg) } .idle { top: 0 } }',
    'assets/lib/cards.css': '.card { top: 1px }',
    'assets/lib/a.svg': '<svg/>',
    'views/home.eta': '<p class="underline button card">',
  })
  await write(app)
  const [css, button] = [app.read('app.css'), `top:0px;left:url(${app.file('lib/a.svg')})`]
  expect(css).toContain('box-sizing:border-box')
  expect(css.slice(css.indexOf('.button'))).toBe(
    `.button{${button}}.card{top:1px}.underline{text-decoration-line:underline}.own{${button}}`,
  )
})

test('with Tailwind 3, a class in a comment that names no file is a warning there', async () => {
  const app = tailwind3(TAILWIND_3['an object'], 'app.css').edit({ 'views/a.eta': '\n<!-- bg-[url(gone.png)] -->' })
  const { code, stderr } = await app.cli('write')
  expect(code).toBe(0)
  expect(stderr).toMatch(/cannot find "gone.png".*views\/a.eta:2:/s)
})

test('Tailwind 3 follows the views and its config in development', async () => {
  const app = tailwind3(TAILWIND_3['an object'], 'app.css')
  // Tailwind 3 finds its config from the working directory, so the server needs a process of its own.
  app.install('fastify-assets', 'fastify').edit({
    'server.mjs': `import Fastify from 'fastify'; import assets from 'fastify-assets'
      console.log(await Fastify().register(assets).listen({ host: '127.0.0.1', port: 0 }))`,
  })
  const { url } = await launch(app.root, [process.execPath, 'server.mjs'])
  const css = async () => (await fetch(`${url}/assets/app.css`)).text()
  expect(await css()).toContain('.underline')
  app.edit({ 'views/new/page.eta': '<p class="italic">' })
  expect(await css()).toContain('.italic')
  app.edit({
    'tailwind.config.js': 'module.exports = { content: ["./views/**"], theme: { colors: { brand: "#010203" } } }',
  })
  expect(await css()).toContain('1 2 3')
})
