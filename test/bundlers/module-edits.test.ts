// In development an edit to one module renders only that module's chunk. A build from nothing is the judge.

import { expect, onTestFinished, test, vi } from 'vitest'
import { bytesOf } from '../../src/api/build.ts'
import { LivePipeline } from '../../src/build/live.ts'
import { Loader } from '../../src/bundlers/module/loader.ts'
import { project } from '../support/project.ts'
import { seeded } from '../support/random.ts'

const FILES = {
  'assets/app.js': `import './l/bare'
import main, { LIMIT, hook, shown } from './l/subject'
import * as all from './l/spread'
import { filler } from './l/filler'
import text from './l/quoted.js?raw'
import { quoted } from './l/quoted'
import { Kind } from './l/kinds'
hook()
if (LIMIT > 1) log(main, shown, all, filler, text, quoted, Kind.A, import('./l/lazy'))`,
  'assets/l/bare.js': 'import "./subject"; log("bare")',
  'assets/l/filler.js': `export const filler = ${JSON.stringify(Array.from({ length: 4000 }, (_, n) => n))}`,
  'assets/l/tools.js': 'export const first = () => self.first\nexport const second = () => self.second',
  'assets/l/spread.js': 'export const one = () => self.one',
  'assets/l/lazy.js': 'export default () => self.lazy',
  'assets/l/quoted.js': 'export const quoted = () => self.one',
  'assets/l/kinds.ts': 'export enum Kind { A = 1 }\nlog(Kind)',
  'assets/l/a.css': 'a { top: 0 }',
  'assets/l/dot.svg': '<svg/>',
  'node_modules/kit/package.json': '{ "name": "kit", "type": "module", "sideEffects": false }',
  'node_modules/kit/index.js':
    'export { default as left } from "./left.js"; export { default as right } from "./right.js"',
  'node_modules/kit/left.js': 'export default function pick() { return self.left }',
  'node_modules/kit/right.js': 'export default function pick() { return self.right }',
  'node_modules/old/index.js': 'exports.value = self.old',
}

/** The choices for each part of the edited module. */
const PARTS = {
  imports: ['', 'import "./a.css"', 'import "./bare"', 'import { value } from "old"; log(value)'],
  limit: ['2', '3', '0', 'self.limit'],
  hook: ['', 'log("hook")', 'log("other")'],
  shown: ['1', '2', 'first()', 'second()', 'left()', 'right()', 'helper()', 'import("./lazy")', 'import.meta.env.DEV'],
  top: [
    '',
    'log(1)',
    'log(2)',
    '// a comment',
    'await self.ready',
    'log(new URL("./dot.svg", import.meta.url))',
    'let = =',
  ],
  more: ['', 'export const extra = 1', 'const main = 5; log(main)'],
}
const subject = (choice = {}) => {
  const { imports, limit, hook, shown, top, more } = {
    ...Object.fromEntries(Object.entries(PARTS).map(([name, [usual]]) => [name, usual])),
    ...choice,
  } as Record<string, string>
  return {
    'assets/l/subject.ts': `import { first, second } from './tools'
import { left, right } from 'kit'
${imports}
export const LIMIT = ${limit}
export function hook(): void { ${hook} }
export function helper() { return self.helper }
export const shown = () => ${shown}
export default class Subject {}
${top}
${more}`,
  }
}

/** Returns the function that builds again. It tells all that would be served. */
async function developing(app) {
  const pipeline = await new LivePipeline({ root: app.root }, { mode: 'development', cache: false }).current()
  return async () => {
    const { manifest, files, origins, errors, warnings } = await pipeline.build()
    const texts = Object.fromEntries([...files].map(([name, file]) => [name, String(bytesOf(file))]))
    const sources = [...origins].map(([name, origin]) => [name, origin.sources])
    return { manifest, texts, sources, warnings, errors: [...errors.values()].map(({ message }) => message) }
  }
}

const fresh = async (app) => (await developing(app))()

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

test('seeded edits each give what a fresh build gives', async () => {
  const random = seeded(Number(process.env.SEED ?? 1))
  const app = project({ ...FILES, ...subject() })
  const build = await developing(app)
  const choice = {}
  for (let step = 0; step < Number(process.env.STEPS ?? 60); step++) {
    expect(await build(), JSON.stringify(choice)).toEqual(await fresh(app))
    const [part, options] = Object.entries(PARTS)[random(Object.keys(PARTS).length)]
    choice[part] = options[random(options.length)]
    app.edit(subject(choice))
  }
})
