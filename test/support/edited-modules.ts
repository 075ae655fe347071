// A project of ES modules in which one module is edited, and the two builds that tests compare.

import { bytesOf } from '../../src/api/build.ts'
import { LivePipeline } from '../../src/build/live.ts'

export const FILES = {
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
export const PARTS = {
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
export const subject = (choice = {}) => {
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
export async function developing(app, { hot = true } = {}) {
  const options = { mode: 'development', cache: false } as const
  const live = new LivePipeline({ root: app.root, config: app.config }, options, (config) => ({ ...config, hot }))
  const pipeline = await live.current()
  return async () => {
    const { manifest, files, origins, errors, warnings } = await pipeline.build()
    const texts = Object.fromEntries([...files].map(([name, file]) => [name, String(bytesOf(file))]))
    const sources = [...origins].map(([name, origin]) => [name, origin.sources])
    return { manifest, texts, sources, warnings, errors: [...errors.values()].map(({ message }) => message) }
  }
}

export const fresh = async (app) => (await developing(app))()
