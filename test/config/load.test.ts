import { describe, expect, test } from 'vitest'
import { loadConfig } from '../../src/config/load.ts'
import { project } from '../support/project.ts'

const sources = { 'src/a.js': 'log("a")', 'src/b.js': 'log("b")' }
const object = '{ paths: ["src"], bundles: { "all.js": ["b", "a"] } }'
const formats = {
  'assets.config.ts': `const config: object = ${object}\nexport default config\n`,
  'assets.config.mjs': `export default ${object}\n`,
  'assets.config.js': `export default ${object}\n`,
  'assets.config.json': '{\n  // a comment\n  "paths": ["src"],\n  "bundles": { "all.js": ["b", "a",], },\n}\n',
  'assets.config.yaml': 'paths: src\nbundles:\n  all.js: [b, a]\n',
  'assets.config.yml': 'paths: [src]\nstatic:\nbundles:\n  all.js:\n    files: [b, a]\n',
}
const savings = {
  'UTF-8': (text) => text,
  'UTF-8 with a byte-order mark and CRLF': (text) => `\ufeff${text.replaceAll('\n', '\r\n')}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
}

describe.each(Object.entries(formats))('%s', (name, text) => {
  test.each(Object.entries(savings))('is read when saved as %s', async (_how, save) => {
    expect(await project({ ...sources, [name]: save(text) }).run('all.js')).toEqual(['b', 'a'])
  })
})

test.each([
  ['assets.config.JSON', formats['assets.config.json']],
  ['Assets.Config.MJS', formats['assets.config.mjs']],
  ['assets.config.mts', formats['assets.config.ts']],
  ['assets.config.cjs', `module.exports = ${object}`],
])('%s is not passed over', async (name, text) => {
  expect(await project({ ...sources, [name]: text }).run('all.js')).toEqual(['b', 'a'])
})

test('a config that an editor saved as text is named', async () => {
  await expect(project({ 'assets.config.json.txt': '{}' }).write()).rejects.toThrow(
    'cannot read assets.config.json.txt',
  )
})

test('a CommonJS config is read', async () => {
  expect(await project({ ...sources, 'assets.config.js': `module.exports = ${object}` }).run('all.js')).toEqual([
    'b',
    'a',
  ])
})

test('without a config, each script and stylesheet directly in assets/ is a bundle, except partials', async () => {
  const app = project({
    'assets/app.ts': 'log(1)',
    'assets/app.scss': 'a { top: 0 }',
    'assets/_part.scss': 'b { top: 0 }',
    'assets/lib/x.js': 'log(2)',
    'assets/images/a.png': 'png',
  })
  await app.write()
  expect(Object.keys(app.manifest().assets)).toEqual(['app.css', 'app.js', 'images/a.png'])
})

test("relative paths start at the config's folder, and may use backslashes", async () => {
  const app = project(
    { 'web/conf.yaml': 'paths: [src\\js]\noutDir: ..\\public\\assets', 'web/src/js/a.js': 'log(1)' },
    'web/conf.yaml',
  )
  expect(await app.run('a.js')).toEqual([1])
})

test.each(['static', '/static/', '//static//', 'static/'])('the prefix %s means /static', async (prefix) => {
  const app = project({ 'assets/a.js': '' }, { prefix })
  await app.write()
  expect(app.manifest().prefix).toBe('/static')
})

test.each([
  [
    'assets.config.yaml',
    '# bundels\npaths: [src]\nbundels: {}',
    /unknown config key "bundels".*yaml:3:1.*Did you mean "bundles"/s,
  ],
  [
    'assets.config.mjs',
    'export default {\n  bundles: { "a.js": { file: "a" } } }',
    /"bundles.a.js.file".*mjs:2:.*"files"/s,
  ],
  ['assets.config.json', '{\n"sourceMaps": "yes" }', /"sourceMaps" must be true, false or "hidden".*json:2:/s],
  ['assets.config.json', '{\n"paths": ["a" "b"] }', /invalid JSON: comma expected.*json:2:15/s],
  ['assets.config.yaml', 'bundles:\n  a.js:\n    - *.js', /yaml:3:7.*in quotes/s],
  ['assets.config.yaml', 'bundles:\n  a.js:\n    - a\n    - !lib/b.js', /yaml:4:7.*in quotes/s],
  ['assets.config.yaml', 'bundles:\n\ta.js: a', /yaml:2:1.*not tabs/s],
  ['assets.config.mjs', 'export default {\n  paths: [,\n}', /cannot load assets.config.mjs.*mjs:3/s],
  ['assets.config.ts', 'const a = 1\nexport default { paths: b }', /b is not defined.*ts:2/s],
  ['assets.config.mjs', 'export const config = {}', /exports no config/],
  ['assets.config.yaml', 'paths: src\nbundles:\n  app: a', /needs an extension.*yaml:3/s],
  ['assets.config.yaml', 'paths: src\nbundles:\n  x.js: [a,\n    bb]', /cannot find "bb".*yaml:4:5.*Did you mean "b"/s],
  ['assets.config.yaml', 'bundles:\n  x.js: {extends: y.js}\n  y.js: {extends: x.js}', /x.js -> y.js -> x.js/],
  ['assets.config.yaml', 'paths: src\noutDir: .', /"outDir" holds the sources/],
  ['assets.config.yaml', 'targets: last 2 versions', /unknown target.*es2018/s],
  ['assets.config.yaml', 'paths: scr', /cannot find the folder scr/],
])('a mistake in %s is explained: %j', async (name, text, message) => {
  expect(await project({ ...sources, [name]: text }).failure()).toMatch(message)
})

test('two configs are an error', async () => {
  const app = project({ 'assets.config.json': '{}', 'assets.config.yml': '' })
  expect(await app.failure()).toContain('assets.config.json and assets.config.yml')
})

test.each([
  ['CommonJS that exports through `this`', 'cjs', 'this.prefix = "/x"'],
  ['CommonJS that returns early', 'cjs', 'exports.prefix = "/x"; if (exports) return; exports.prefix = "/y"'],
  ['CommonJS with a name that strict code reserves', 'cjs', 'var package = "/x"; exports.prefix = package'],
  ['CommonJS that asks for strict mode', 'cjs', '"use strict"; try { leak = 1 } catch { exports.prefix = "/x" }'],
  [
    'a module that takes `import.meta` apart',
    'mjs',
    'const { url, dirname } = import.meta; export default { prefix: url.startsWith("file:") && dirname && "/x" }',
  ],
  [
    'a module with an optional import',
    'mjs',
    `const { prefix } = await import("./local.mjs").catch((error) => {
      if (error.code !== "ERR_MODULE_NOT_FOUND") throw error
      return { prefix: "/x" }
    })
    export default { prefix }`,
  ],
  ['a module that imports a Latin-1 file', 'mjs', 'export { default } from "./latin1.cjs"'],
])('a config runs as in Node: %s', async (_what, extension, code) => {
  const app = project({
    [`assets.config.${extension}`]: code,
    'latin1.cjs': Buffer.from('// café\nexports.prefix = "/x"', 'latin1'),
  })
  expect((await loadConfig({ root: app.root })).prefix).toBe('/x')
})

test.each([
  ['import { createRequire } from "node:module"', 'createRequire'],
  ['import module from "module"', 'module.createRequire'],
])('a file that the config requires after `%s` is read again', async (statement, createRequire) => {
  const app = project({
    'assets.config.mjs': `${statement}
      export default { define: { VERSION: ${createRequire}(import.meta.url)("./version.json") } }`,
    'version.json': '1',
    'assets/app.ts': 'log(VERSION); export {}',
  })
  expect(await app.run('app.js')).toEqual([1])
  expect(await app.edit({ 'version.json': '2' }).run('app.js')).toEqual([2])
})

test('a TypeScript config has the environment as import.meta.env', async () => {
  const config = 'export default { define: { MODE: import.meta.env.NODE_ENV as string } }'
  expect(await project({ 'assets/a.js': 'log(MODE)', 'assets.config.ts': config }).run('a.js')).toEqual(['development'])
})
