// In development an edit to one module renders only that module's chunk. A build from nothing is the judge.

import { expect, onTestFinished, test, vi } from 'vitest'
import { Loader } from '../../src/bundlers/module/loader.ts'
import { developing, FILES, fresh, subject } from '../support/edited-modules.ts'
import { project } from '../support/project.ts'

test.each([
  ['the body of a function', subject({ shown: '2' }), 'patched'],
  ['a comment', subject({ top: '// a comment' }), 'patched'],
  ['a module whose namespace is used', { 'assets/l/spread.js': 'export const one = () => self.two' }, 'patched'],
  ['a module that is loaded later', { 'assets/l/lazy.js': 'export default () => self.later' }, 'patched'],
  ['an exported constant', subject({ limit: '0' }), 'patched'],
  ['an empty function, whose calls were dropped', subject({ hook: 'log("hook")' }), 'bundled'],
  ['the first side effect', subject({ top: 'log(1)' }), 'bundled'],
  ['a top-level await', subject({ top: 'await self.ready' }), 'bundled'],
  ['the use of another import', subject({ shown: 'left()' }), 'bundled'],
  ['an enum', { 'assets/l/kinds.ts': 'export enum Kind { A = 2 }\nlog(Kind)' }, 'bundled'],
  ['a module whose text is imported too', { 'assets/l/quoted.js': 'export const quoted = () => self.two' }, 'bundled'],
])('an edit to %s gives what a fresh build gives', async (_name, edit, how) => {
  const app = project({ ...FILES, ...subject() })
  const build = await developing(app)
  await build()
  app.edit(edit)
  const load = vi.spyOn(Loader.prototype, 'load')
  onTestFinished(() => load.mockRestore())
  const result = await build()
  expect(load.mock.calls.some(([id]) => id.endsWith('filler.js')) ? 'bundled' : 'patched').toBe(how)
  expect(result.errors).toEqual([])
  expect(result).toEqual(await fresh(app))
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
    'old.debug',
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
  expect(result.texts['_chunks/l/s.js'].replace(/import_old\.default/g, 'old')).toContain(expected)
  expect(result).toEqual(await fresh(app))
})
