// In development an edit to a module compiles only that module. A build from nothing is the judge.

import { basename } from 'node:path'
import { describe, expect, onTestFinished, test, vi } from 'vitest'
import { Loader } from '../../src/bundlers/module/loader.ts'
import { developing, FILES, fresh, subject } from '../support/edited-modules.ts'
import { project } from '../support/project.ts'

/** Builds, edits and builds again. Returns that build, and the files that the bundler loaded for it. */
async function afterEdit(app, edit) {
  const build = await developing(app)
  await build()
  app.edit(edit)
  const load = vi.spyOn(Loader.prototype, 'load')
  onTestFinished(() => load.mockRestore())
  const result = await build()
  return { result, loaded: load.mock.calls.map(([id]) => basename(id)).sort() }
}

describe.each([
  ['without plugins', undefined],
  ['with a Rolldown plugin', { rolldown: { plugins: [{ name: 'same', transform: () => undefined }] } }],
])('%s', (_name, config) => {
  test.each([
    ['the body of a function', subject({ shown: '2' }), ['subject.ts']],
    ['a comment', subject({ top: '// a comment' }), ['subject.ts']],
    ['a module whose namespace is used', { 'assets/l/spread.js': 'export const one = () => self.two' }, ['spread.js']],
    ['a module that is loaded later', { 'assets/l/lazy.js': 'export default () => self.later' }, ['lazy.js']],
    ['an exported constant', subject({ limit: '0' }), ['subject.ts']],
    ['an empty function', subject({ hook: 'log("hook")' }), ['subject.ts']],
    ['the first side effect', subject({ top: 'log(1)' }), ['subject.ts']],
    ['a top-level await', subject({ top: 'await self.ready' }), ['subject.ts']],
    ['a new export', subject({ more: 'export const extra = 1' }), ['subject.ts']],
    ['a new import of a module', subject({ imports: 'import "./spread"' }), ['subject.ts']],
    ['a new import of a stylesheet', subject({ imports: 'import "./a.css"' }), ['a.css', 'subject.ts']],
    ['a new name from a package', { 'assets/l/bare.js': 'import { right } from "kit"; log(right)' }, ['bare.js']],
    ['an enum', { 'assets/l/kinds.ts': 'export enum Kind { A = 2 }\nlog(Kind)' }, ['kinds.ts']],
    ['the entry', { 'assets/app.js': `${FILES['assets/app.js']}\nlog(2)` }, ['app.js']],
    [
      'a module whose text is imported too',
      { 'assets/l/quoted.js': 'export const quoted = () => self.two' },
      ['quoted.js', 'quoted.js?raw'],
    ],
  ])('an edit to %s costs that module, and gives what a fresh build gives', async (_name, edit, compiled) => {
    const usesKit = { 'assets/l/spread.js': 'import { left } from "kit"; export const one = () => left' }
    const filler = { 'assets/l/filler.js': 'export { left as filler } from "kit"' }
    const app = project({ ...FILES, ...subject(), ...usesKit, ...filler }, config)
    const { result, loaded } = await afterEdit(app, edit)
    expect(loaded).toEqual(compiled)
    expect(result.errors).toEqual([])
    expect(result).toEqual(await fresh(app))
  })
})

test('a warning goes when its own module is mended, and stays while others are edited', async () => {
  const app = project({ ...FILES, ...subject({ top: 'log(typeof self.a === "nul", process.env.SECRET)' }) })
  const build = await developing(app)
  const { warnings } = await build()
  expect(warnings).not.toEqual([])
  app.edit({ 'assets/l/lazy.js': 'export default 2' })
  expect((await build()).warnings).toEqual(warnings)
  app.edit(subject())
  expect((await build()).warnings).toEqual([])
})

const WITH_OLD = {
  'assets/app.js': 'import old from "old"; import "./l/filler"; import "./l/s"; if (old.debug) log("on")',
  'assets/l/filler.js': `log(${JSON.stringify('filler '.repeat(4000))})`,
  'node_modules/old/index.js': 'exports.debug = false; exports.level = 0',
}
const REPLACING = `import { replace } from 'fastify-assets/plugins'
export default { plugins: [replace({ values: { __B__: 'real' }, include: 'app.js' })] }`

test.each([
  [
    "a write to a CommonJS module's constant",
    'js',
    'import old from "old"; old.level = 1',
    '; old.debug = true',
    {},
    'debug = true',
  ],
  [
    'a plugin that is meant for the bundle',
    'js',
    'log(1)',
    '; log("__B__")',
    { 'assets.config.mjs': REPLACING },
    '"real"',
  ],
  [
    'a tsconfig below the entry',
    'tsx',
    'log(1)',
    '; log(<a />)',
    { 'assets/l/tsconfig.json': '{ "compilerOptions": { "jsx": "react", "jsxFactory": "own" } }' },
    'own("a"',
  ],
])('%s counts after an edit as it does in a fresh build', async (_name, extension, text, addition, files, expected) => {
  const name = `assets/l/s.${extension}`
  const app = project({ ...WITH_OLD, ...files, [name]: `export {}; ${text}` }).install('fastify-assets')
  const build = await developing(app)
  await build()
  app.edit({ [name]: `export {}; ${text}${addition}` })
  const result = await build()
  expect(result.texts['_chunks/l/s.js']).toContain(expected)
  expect(result).toEqual(await fresh(app))
})
