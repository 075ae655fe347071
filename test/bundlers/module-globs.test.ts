// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source files
import { expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'

const files = {
  'assets/dir/a.js': 'export default "a"; export const n = 1',
  'assets/dir/B.ts': 'export default "B" as string; export const n = 2',
  'assets/dir/deep/c.js': 'export default "c"; export const n = 3',
  'assets/dir/.hidden.js': 'export default "hidden"',
  'assets/dir/node_modules/x.js': 'export default "x"',
  'assets/(group)/d.js': 'export default "d"',
  'assets/text/key.pem': 'secret',
  'assets/text/t.txt': 'words',
  'node_modules/kit/locale/de.js': 'export default "de"',
  'node_modules/kit/locale/de.js.map': '{}',
  'tsconfig.json': '{ "compilerOptions": { "paths": { "@/*": ["./assets/dir/*"] } } }',
}
const run = (code) => runModule(moduleApp({ ...files, 'assets/app.ts': `${code}\nexport {}` }, { static: [] }))

test.each([
  [`'./dir/*.js'`, '', { './dir/a.js': 'a' }],
  [`'./dir/**/*.{js,ts}'`, '', { './dir/B.ts': 'B', './dir/a.js': 'a', './dir/deep/c.js': 'c' }],
  [`['./dir/**/*.js', '!**/a.js']`, '', { './dir/deep/c.js': 'c' }],
  [`['!./dir/deep', './dir/**/*.js']`, '', { './dir/a.js': 'a' }],
  [`'/assets/dir/*.js'`, '', { '/assets/dir/a.js': 'a' }],
  [`'@/deep/*.js'`, '', { '/assets/dir/deep/c.js': 'c' }],
  [`'dir/*.js'`, '', { '/assets/dir/a.js': 'a' }],
  [`'kit/locale/*.js'`, '', { '/node_modules/kit/locale/de.js': 'de' }],
  [`'./(group)/*.js'`, '', { './(group)/d.js': 'd' }],
  [`'./*.ts'`, '', {}],
  [`'./**/c.js'`, `base: './dir'`, { './deep/c.js': 'c' }],
  [`'./dir/b.*'`, 'caseSensitive: false', { './dir/B.ts': 'B' }],
  [`'./dir/**/{x,*en}.js'`, 'exhaustive: true', { './dir/.hidden.js': 'hidden', './dir/node_modules/x.js': 'x' }],
  [`'./text/*'`, `query: '?raw'`, { './text/t.txt': 'words' }],
  [`'./text/*'`, 'query: { raw: true }', { './text/t.txt': 'words' }],
])('import.meta.glob(%s) with { %s }', async (patterns, options, expected) => {
  const [eager, lazy] = await run(`
    log(Object.entries(import.meta.glob<string>(${patterns}, { eager: true, import: 'default', ${options} })))
    const lazy = import.meta.glob(${patterns}, { import: 'default', ${options} })
    log(await Promise.all(Object.entries(lazy).map(async ([key, load]) => [key, await load()])))`)
  expect(eager).toEqual(Object.entries(expected))
  expect(lazy).toEqual(Object.entries(expected))
})

test('without "import" a glob gives whole modules, and a lazy one runs none until it is asked', async () => {
  const app = moduleApp({
    'assets/dir/a.js': 'log("ran"); export const n = 1',
    'assets/app.js': 'const all = import.meta.glob("./dir/*"); log("start"); log((await all["./dir/a.js"]()).n)',
  })
  expect(await runModule(app)).toEqual(['start', 'ran', 1])
})

test('a glob of which only the keys are read builds none of its files', async () => {
  const app = moduleApp({
    'assets/dir/a.js': 'no code (',
    'assets/app.js': 'log(Object.keys(import.meta.glob("./dir/*")))',
  })
  expect(await runModule(app)).toEqual([['./dir/a.js']])
})

test('a cached glob sees a new file and a new folder', async () => {
  const app = moduleApp({
    'assets/dir/a.js': '',
    'assets/app.js': 'log(Object.keys(import.meta.glob("./dir/**")).length)',
  })
  expect(await runModule(app)).toEqual([1])
  expect(await runModule(app.edit({ 'assets/dir/new/b.js': '' }))).toEqual([2])
})

test.each([
  ['import(`./dir/${"a"}.js`)', 'a'],
  ['import("./dir/".concat("a", ".js"))', 'a'],
  ['import(`dir/deep/${"c"}.js`)', 'c'],
  ['import(`@/${"B"}.ts`)', 'B'],
  ['import(`kit/locale/${"de"}.js`)', 'de'],
  ['import(`kit/locale/${"de"}`)', 'de'],
  ['import(`./text/${"t"}.txt?raw`)', 'words'],
])('%s is listed', async (call, expected) => {
  expect(await run(`log((await ${call}).default)`)).toEqual([expected])
})

test.each([
  ['import(/* @vite-ignore */ `./nowhere/${name}.js`)', []],
  ['import(`cdn/${name}.js`)', []],
  ['import(`https://cdn.test/${name}.js`)', []],
  ['import(`nowhere/${name}.js`)', [/"nowhere\/\*.js" matches no file/]],
  ['import.meta.glob("./nowhere/*.js")', [/matches no file/]],
])('%s builds, with the warnings %s', async (call, expected) => {
  const { warnings } = await moduleApp({ 'assets/app.js': `log(${call}); export {}` }, { external: 'cdn' }).write()
  expect(warnings.map(({ message }) => message)).toEqual(expected.map((pattern) => expect.stringMatching(pattern)))
})

test.each([
  ['import.meta.glob("./*", { egaer: true })', /no option "egaer".*app.js:2:.*Did you mean "eager"/s],
  ['import.meta.glob("./*", { eager: "yes" })', /wrong value for "eager".*boolean/s],
  ['import.meta.glob("./*", options)', /must be written out/],
  ['import.meta.glob("*.js")', /cannot tell where "\*.js" starts.*"\.\/"/s],
])('%s is an error', async (call, expected) => {
  expect(await moduleApp({ 'assets/app.js': `\nlog(${call})` }).failure()).toMatch(expected)
})
