// What runs again in a new process, and what is reused.

import { cpSync, existsSync, mkdirSync, symlinkSync } from 'node:fs'
import { dirname } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { watch } from '../../src/commands/watch.ts'
import { banner, command, replace } from '../../src/plugins/index.ts'
import { project } from '../support/project.ts'
import { run } from '../support/run.ts'

const CACHE = 'node_modules/.cache/assets'

/** A config whose plugin replaces WORD in each file by what `expression` gives. */
const configWith = (expression, head = '', promise = 'cacheKey: 1') => `${head}
const mine = { name: 'mine', ${promise}, transformFile: async ({ code }, context) => code.replace('WORD', ${expression}) }
export default { compress: false, plugins: [mine] }`
const declaring = (expression, head = '') => configWith(expression, head, 'declaresInputs: true')
const site = (files) => project({ 'assets/app.js': 'log("WORD")', ...files })
const packaged = (name, version, code, more = {}) => ({
  [`node_modules/${name}/package.json`]: JSON.stringify({ name, version, ...more }),
  [`node_modules/${name}/index.js`]: code,
})

/** Writes in a new process. */
async function write(app, root = '.') {
  const { code, stdout, stderr } = await app.cli('write', '--json', '--root', root)
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
  return JSON.parse(stdout)
}

function setEnv(name, value) {
  vi.stubEnv(name, value)
  onTestFinished(() => void vi.unstubAllEnvs())
}

const FS = `import { existsSync, readdirSync, readFileSync } from 'node:fs'`
const changesToCode = {
  'a function in the config': [
    { 'assets.config.mjs': declaring('word()', 'function word() { return "one" }') },
    { 'assets.config.mjs': declaring('word()', 'function word() { return "two" }') },
  ],
  'a module that an imported module imports': [
    {
      'assets.config.mjs': declaring('word', 'import { word } from "./lib/a.mjs"'),
      'lib/a.mjs': 'export { word } from "./b.mjs"',
      'lib/b.mjs': 'export const word = await Promise.resolve("one")',
    },
    { 'lib/b.mjs': 'export const word = "two"' },
  ],
  'a CommonJS module that is imported': [
    { 'assets.config.mjs': declaring('a.word', 'import a from "./a.cjs"'), 'a.cjs': 'exports.word = "one"' },
    { 'a.cjs': 'module.exports = { word: "two" }' },
  ],
  'a TypeScript module, named without its extension': [
    { 'assets.config.ts': declaring('word', 'import word from "./a"'), 'a.ts': 'export default "one" as string' },
    { 'a.ts': 'export default "two" as string' },
  ],
  'a module behind a subpath import': [
    {
      'package.json': '{ "type": "module", "imports": { "#word": "./a.js" } }',
      'assets.config.js': declaring('word', 'import word from "#word"'),
      'a.js': 'export default "one"',
    },
    { 'a.js': 'export default "two"' },
  ],
  'imported JSON': [
    {
      'assets.config.mjs': declaring('a.word', 'import a from "./a.json" with { type: "json" }'),
      'a.json': '{ "word": "one" }',
    },
    { 'a.json': '{ "word": "two" }' },
  ],
  'a module that a CommonJS config requires': [
    {
      'assets.config.cjs': declaring('require("./a")').replace('export default', 'module.exports ='),
      'a.js': 'module.exports = "one"',
    },
    { 'a.js': 'module.exports = "two"' },
  ],
  'a module that a hook imports late': [
    { 'assets.config.mjs': declaring('(await import("./a.mjs")).default'), 'a.mjs': 'export default "one"' },
    { 'a.mjs': 'export default "two"' },
  ],
  'a module with a computed name': [
    {
      'assets.config.mjs': declaring('(await import("./" + name + ".mjs")).default', 'const name = "a"'),
      'a.mjs': 'export default "one"',
    },
    { 'a.mjs': 'export default "two"' },
  ],
  'modules that import each other': [
    {
      'assets.config.mjs': declaring('word()', 'import { word } from "./a.mjs"'),
      'a.mjs': 'import { b } from "./b.mjs"; export const start = ""; export const word = () => b()',
      'b.mjs': 'import { start } from "./a.mjs"; export const b = () => start + "one"',
    },
    { 'b.mjs': 'import { start } from "./a.mjs"; export const b = () => start + "two"' },
  ],
  'a script of the bundles that the config imports too': [
    {
      'assets.config.mjs': declaring('word', 'import word from "./assets/word.js"'),
      'assets/word.js': 'export default "one"',
    },
    { 'assets/word.js': 'export default "two"' },
  ],
}
const changesToUndeclaredInputs = {
  'a file that the config reads': [
    {
      'assets.config.mjs': configWith('word', `${FS}; const word = readFileSync(new URL('word', import.meta.url))`),
      word: 'one',
    },
    { word: 'two' },
  ],
  'a file that a hook reads once and keeps': [
    {
      'assets.config.mjs': configWith(
        `(word ??= await fs.readFile(import.meta.dirname + '/word'))`,
        'import fs from "node:fs/promises"; let word',
      ),
      'assets/another.js': 'log("WORD")',
      word: 'one',
    },
    { word: 'two' },
  ],
  'a file that a hook did not find': [
    { 'assets.config.mjs': configWith(`existsSync(import.meta.dirname + '/flag') ? 'two' : 'one'`, FS) },
    { flag: '' },
  ],
  'a folder that a hook lists': [
    { 'assets.config.mjs': configWith(`readdirSync(import.meta.dirname + '/words').at(-1)`, FS), 'words/one': '' },
    { 'words/two': '' },
  ],
  'a constant that a replace() function returns': ['one', 'two'].map((word) => ({
    'assets.config.mjs': `import { replace } from 'fastify-assets/plugins'
      const word = '${word}'
      export default { plugins: [replace({ values: { WORD: (match) => match && word } })] }`,
  })),
}

test.each(Object.entries(changesToCode))(
  'a declaring plugin is stored until a change to %s',
  async (_name, [before, after]) => {
    const app = site(before)
    await write(app)
    expect(app.read('app.js')).toContain('one')
    expect((await write(app)).compiled).toBe(0)
    await write(app.edit(after))
    expect(app.read('app.js')).toContain('two')
  },
)

test.each(Object.entries(changesToUndeclaredInputs))(
  'a write follows a change to %s',
  async (_name, [before, after]) => {
    const app = site(before).install('fastify-assets')
    await write(app)
    expect(app.read('app.js')).toContain('one')
    await write(app.edit(after))
    expect(app.read('app.js')).toContain('two')
  },
)

describe.each(Object.entries({ ...changesToCode, ...changesToUndeclaredInputs }))(
  'after a change to %s',
  (_name, [before, after]) => {
    test('a running development server has the new output', async () => {
      const app = site(before).install('fastify-assets')
      const { text } = await app.serve('development')
      expect(await text('/assets/app.js')).toContain('one')
      app.edit(after)
      expect(await text('/assets/app.js')).toContain('two')
    })
  },
)

test.each([
  ['as the config loads', configWith('word', 'const word = process.env.ASSETS_TEST_WORD')],
  ['in a hook', configWith('process.env.ASSETS_TEST_WORD')],
  ['through an import', configWith('env.ASSETS_TEST_WORD', 'import { env } from "node:process"')],
  ['in a package', configWith('word()', 'import word from "word"')],
  ['through the context', declaring('context.env("ASSETS_TEST_WORD")')],
])('a write follows a variable that is read %s', async (_name, config) => {
  const word = packaged('word', '1.0.0', 'module.exports = () => process.env.ASSETS_TEST_WORD')
  const app = site({ 'assets.config.mjs': config, ...word })
  setEnv('ASSETS_TEST_WORD', 'one')
  await write(app)
  setEnv('ASSETS_TEST_WORD', 'two')
  await write(app)
  expect(app.read('app.js')).toContain('two')
})

test('a variable that a declaring plugin does not read leaves its results alone', async () => {
  const app = site({ 'assets.config.mjs': declaring('context.env("ASSETS_TEST_WORD")') })
  await write(app)
  setEnv('ASSETS_TEST_OTHER', 'any')
  expect((await write(app)).compiled).toBe(0)
})

test('a file that a plugin reads through graceful-fs, which the app imported first, is read again', async () => {
  const app = site({
    'assets.config.mjs': configWith(`fs.readFileSync('word', 'utf8')`, 'import fs from "graceful-fs"'),
    'build.mjs': 'import "graceful-fs"; import { write } from "fastify-assets"; await write()',
    word: 'one',
  }).install('graceful-fs', 'fastify-assets')
  await run(app.root, process.execPath, 'build.mjs')
  await write(app.edit({ word: 'two' }))
  expect(app.read('app.js')).toContain('two')
})

test('a plugin that asks a package for the time runs again', async () => {
  const app = site({
    'assets.config.mjs': configWith('now()', 'import now from "clock"'),
    ...packaged('clock', '1.0.0', 'module.exports = Date.now'),
  })
  await write(app)
  const first = app.read('app.js')
  await write(app)
  expect(app.read('app.js')).not.toBe(first)
})

test('a Rollup plugin writes its own file in each write', async () => {
  const app = project({
    'assets/app.js': 'export const a = 1',
    'assets.config.mjs': `import { writeFileSync } from 'node:fs'
      export default { rolldown: { plugins: [{ name: 'report', generateBundle: () => writeFileSync('report.txt', '') }] } }`,
  })
  await write(app)
  await write(app.edit({ 'report.txt': null, public: null }))
  expect(existsSync(app.path('report.txt'))).toBe(true)
})

test.each(['ts', 'mjs'])('a CommonJS package is the default import of assets.config.%s', async (extension) => {
  const app = project({
    'assets/app.js': 'import Hello from "./lib/Hello.svelte"; log(Hello)',
    'assets/lib/Hello.svelte': '<p>hello from a component</p>',
    [`assets.config.${extension}`]: `import svelte from 'rollup-plugin-svelte'
      export default { compress: false, rolldown: { plugins: [svelte()] } }`,
  }).install('svelte', 'rollup-plugin-svelte')
  await write(app)
  expect(app.read('app.js')).toContain('hello from a component')
})

test('an upgrade of a package that an imported package depends on is seen', async () => {
  const inner = (version, word) => packaged('inner', version, `module.exports = "${word}"`)
  const app = site({
    'assets.config.mjs': declaring('word', 'import word from "outer"'),
    ...packaged('outer', '1.0.0', 'module.exports = require("inner")', { dependencies: { inner: '1' } }),
    ...inner('1.0.0', 'one'),
  })
  await write(app)
  await write(app.edit(inner('1.0.1', 'two')))
  expect(app.read('app.js')).toContain('two')
})

test('an edit inside a linked package is seen, under the same version', async () => {
  const app = site({
    'assets.config.mjs': declaring('word', 'import word from "linked"'),
    'packages/linked/package.json': '{ "version": "1.0.0", "exports": "./main.js" }',
    'packages/linked/main.js': 'module.exports = require("./lib/word")',
    'packages/linked/lib/word.js': 'module.exports = "one"',
    'node_modules/.keep': '',
  })
  symlinkSync(app.path('packages/linked'), app.path('node_modules/linked'))
  await write(app)
  await write(app.edit({ 'packages/linked/lib/word.js': 'module.exports = "two"' }))
  expect(app.read('app.js')).toContain('two')
})

test.each([
  ['the time', configWith('Date.now()')],
  ['a random number', configWith('Math.random()')],
  [
    "a program's output",
    configWith(
      'word',
      `import { execFileSync } from 'node:child_process'; const word = execFileSync(process.execPath, ['-p', '1']).length`,
    ),
  ],
  ['nothing but its code', configWith('"one"')],
])('a plugin with only a cacheKey runs in every write, if it uses %s', async (_name, config) => {
  const app = site({ 'assets.config.mjs': config })
  await write(app)
  expect((await write(app)).compiled).toBeGreaterThan(0)
})

test("a banner's function is asked in every write, and nothing else runs again", async () => {
  const app = site({
    'assets.config.mjs': `import { execFileSync } from 'node:child_process'
      import { banner } from 'fastify-assets/plugins'
      const revision = () => String(execFileSync(process.execPath, ['-p', 'fs.readFileSync("revision", "utf8")']))
      export default { plugins: [banner({ text: revision })] }`,
    revision: 'one',
  }).install('fastify-assets')
  await write(app)
  expect((await write(app)).compiled).toBe(1)
  await write(app.edit({ revision: 'two' }))
  expect(app.read('app.js')).toContain('/*! two */')
})

test('functions in a config object are asked again', async () => {
  let word = 'one'
  const app = site({})
  app.config = { plugins: [replace({ values: { WORD: () => word } }), banner({ text: ({ name }) => name + word })] }
  await app.write()
  word = 'two'
  expect(await app.build('app.js')).toMatch(/^\/\*! app.jstwo \*\/\nlog\(.two.\)/)
})

test('two plugins with the same source and key keep their own results', async () => {
  const saying = (include, word) => ({
    name: 'say',
    cacheKey: 1,
    transformFile: ({ code, bundle }) => (bundle.name === include ? code.replace('WORD', word) : undefined),
  })
  const app = site({})
  app.config = { plugins: [saying('other.js', 'one'), saying('app.js', 'two')] }
  expect(await app.run('app.js')).toEqual(['two'])
  app.config = { plugins: [saying('other.js', 'one'), saying('app.js', 'three')] }
  expect(await app.run('app.js')).toEqual(['three'])
})

test('an added asset follows what its plan hook read and was shown', async () => {
  const plan = (planned, context) => {
    const text = `${context.read('word')} ${planned.bundles.map(({ name }) => name)}`
    planned.addAsset('map.txt', { render: () => text })
  }
  const app = site({ word: 'one' })
  app.config = { plugins: [{ name: 'map', declaresInputs: true, plan }] }
  await app.write()
  expect(await app.edit({ word: 'two' }).build('map.txt')).toBe('two app.js')
  expect(await app.edit({ 'assets/b.js': '' }).build('map.txt')).toBe('two app.js,b.js')
  expect((await app.write()).compiled).toBe(0)
})

test("a function among terser's options follows the config's constants", async () => {
  const config = (word) => `const word = '${word}'
    export default { minify: { engine: 'terser', options: { format: { comments: (_, { value }) => value.includes(word) } } } }`
  const app = site({ 'assets/app.js': '/* one */ /* two */ log(1)', 'assets.config.mjs': config('one') })
  await app.write()
  expect(await app.edit({ 'assets.config.mjs': config('two') }).build('app.js')).toContain('two')
})

test("a command follows its script's imports and variables", async () => {
  const app = project(
    {
      'assets/app.words': '',
      'tool.cjs': 'console.log(`log("%s %s")`, require("./word.cjs"), process.env.ASSETS_TEST_WORD)',
      'word.cjs': 'module.exports = "one"',
    },
    { plugins: [command({ compile: '.words', to: '.js', run: [process.execPath, 'tool.cjs'] })] },
  )
  setEnv('ASSETS_TEST_WORD', 'red')
  await app.write()
  expect(await app.edit({ 'word.cjs': 'module.exports = "two"' }).run('app.js')).toEqual(['two red'])
  setEnv('ASSETS_TEST_WORD', 'blue')
  expect(await app.run('app.js')).toEqual(['two blue'])
})

test('a project with a declaring plugin compiles nothing in another checkout', async () => {
  const files = {
    'assets.config.mjs': declaring(`a + context.read('word')`, `import a from './a.mjs'; import 'autoprefixer'`),
    'a.mjs': 'export default "a"',
    word: 'one',
    'assets/app.scss': 'a { user-select: none }',
  }
  const [one, two] = [site(files).install('autoprefixer', 'postcss'), site(files).install('autoprefixer', 'postcss')]
  await write(one)
  mkdirSync(dirname(two.path(CACHE)), { recursive: true })
  cpSync(one.path(CACHE), two.path(CACHE), { recursive: true })
  expect((await write(two)).compiled).toBe(0)
})

test('write --watch takes up a module that the config imports, also after a mistake in it', async () => {
  const app = site({
    'assets.config.mjs': configWith('word', 'import word from "./a.mjs"'),
    'a.mjs': 'export default "one"',
  })
  const stop = new AbortController()
  const outcomes = []
  const report = (writing) =>
    writing
      .then(
        () => app.read('app.js'),
        ({ message }) => message,
      )
      .then((outcome) => void outcomes.push(outcome))
  const watching = watch({ root: app.root }, stop.signal, report)
  onTestFinished(() => {
    stop.abort()
    return watching
  })
  const latest = () => expect.poll(() => outcomes.at(-1), { timeout: 30_000 })
  await latest().toContain('one')
  app.edit({ 'a.mjs': 'export default "two' })
  await latest().toContain('cannot load assets.config.mjs')
  app.edit({ 'a.mjs': 'export default "two"' })
  await latest().toContain('two')
})

describe('a package that changes under a running process', () => {
  const compiler = (version, word) => packaged('tool', version, `module.exports = () => 'log("${word}")'`)
  const usingTool = (head, tool) => `${head}
    const compile = async (_source, context) => (${tool})()
    export default { plugins: [{ name: 'words', declaresInputs: true, compilers: { '.words': { to: '.js', compile } } }] }`

  test.each([
    ['a hook loads', usingTool('', '(await context.load("tool")).default')],
    ['the config imports', usingTool('import tool from "tool"', 'tool')],
  ])('asks for a restart, and stores nothing, if %s it', async (_name, config) => {
    const app = project({ 'assets.config.mjs': config, 'assets/app.words': '1', ...compiler('1.0.0', 'one') })
    const logged = []
    const stream = { write: (line) => logged.push(JSON.parse(line).msg) }
    const { text } = await app.serve('development', { fastify: { logger: { level: 'warn', stream } } })
    expect(await text('/assets/app.js')).toContain('one')
    app.edit(compiler('2.0.0', 'two'))
    await text('/assets/_inspect')
    expect(logged.join()).toMatch(/the package "tool" changed on disk.*Restart/s)
    app.edit({ 'assets/app.words': '2' })
    await text('/assets/_inspect')
    await write(app)
    expect(app.read('app.js')).toContain('two')
  })
})

test('a file that a package read as it loaded reaches the next process', async () => {
  const app = site({
    'assets.config.mjs': configWith('word', 'import word from "word"'),
    ...packaged('word', '1.0.0', 'module.exports = require("fs").readFileSync(__dirname + "/../../word", "utf8")'),
    word: 'one',
  })
  await app.write()
  await app.edit({ word: 'two' }).write()
  await write(app)
  expect(app.read('app.js')).toContain('two')
})

test('what a hook looks up through its context counts for that result alone', async () => {
  const app = project({
    'assets.config.mjs': `export default { plugins: [{ name: 'notes', declaresInputs: true,
      transformFile: ({ code, name }, context) => code + context.list('notes/' + name).length }] }`,
    'assets/a.js': 'log = ',
    'assets/b.js': 'log = ',
    'notes/a.js/one': '',
    'notes/b.js/one': '',
  })
  await app.cli('write')
  const { assets } = JSON.parse((await app.edit({ 'notes/a.js/two': '' }).cli('write', '--json')).stdout)
  expect(assets).toMatchObject([
    { name: 'a.js', cached: false },
    { name: 'b.js', cached: true },
  ])
})

test('--explain names the change, and the plugin that keeps an asset out of the cache', async () => {
  const app = project({
    'assets.config.mjs': `export default { plugins: [{ name: 'stamp', include: 'b.js', transformFile() {} }] }`,
    'assets/a.js': '//= require lib/c',
    'assets/lib/c.js': 'log(1)',
    'assets/b.js': 'log(2)',
    'assets/d.js': 'log(3)',
  })
  await app.cli('write')
  const { stdout } = await app.edit({ 'assets/lib/c.js': 'log(4)' }).cli('write', '--explain')
  expect(stdout.split('\n\n').slice(1, -1)).toEqual([
    'Built because assets/lib/c.js changed:\n  a.js',
    'Not cached, because plugin "stamp" may read inputs that it does not declare:\n  b.js',
  ])
})
