import { expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'

const FILES = { 'assets/lib/a.svg': '<svg/>', 'assets/lib/w.ts': 'export const n: number = await 1' }
const site = (code, files = {}) => moduleApp({ ...FILES, 'assets/app.js': code, ...files })
const WORKER = /\/_workers\/lib\/w-[\da-f]{16}\.js$/

test('a URL may name a script without its extension', async () => {
  expect(await runModule(site('log(new URL("./lib/w", import.meta.url))'))).toEqual([expect.stringMatching(WORKER)])
})

test("a parameter beside one of Vite's queries stays on the URL", async () => {
  const app = site(`import a from "./lib/a.svg?no-inline&foo=bar"; import text from "./lib/a.svg?v=2&raw"
    import Shared from "./lib/w?sharedworker&name=shared"
    globalThis.self = { origin: "null" }
    globalThis.SharedWorker = class { constructor(url) { log(url) } }
    log(a); log(text); new Shared()`)
  expect(await runModule(app)).toEqual([
    expect.stringMatching(/\/lib\/a-\w+\.svg\?foo=bar$/),
    '<svg/>',
    expect.stringMatching(/\/_workers\/lib\/w-\w+\.js\?name=shared$/),
  ])
})

test('a misspelt flag is still an error', async () => {
  expect(await site('import W from "./lib/w?worker&inlin"; log(W)').failure()).toContain('nothing here knows the query')
})

test("a worker's options may be in a variable", async () => {
  const app = site('const options = { type: "module" }; new Worker(new URL("./lib/w.ts", import.meta.url), options)')
  await app.write()
  expect(app.manifest().assets['_workers/lib/w.js'].module).toBe(true)
})

test("a path from the project's root gets a warning with the relative one, and a route's gets none", async () => {
  const code = 'log(new URL("/src/lib/a.svg", import.meta.url), new URL("/api", import.meta.url))'
  const app = moduleApp({ 'src/app.js': code, 'src/lib/a.svg': '<svg/>' }, { paths: 'src' })
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringContaining('is left as written'), hint: expect.stringContaining('"./lib/a.svg"') },
  ])
})

test("a CommonJS file that names a script's URL stays CommonJS", async () => {
  const files = {
    'node_modules/kit/index.js': 'module.exports = { url: new URL("./w.js", import.meta.url) }',
    'node_modules/kit/w.js': '',
  }
  expect(await runModule(site('import kit from "kit"; log(kit.url)', files))).toEqual([
    expect.stringContaining('/_workers/'),
  ])
})

test('NODE_ENV is known through the global object too', async () => {
  const app = site(
    'log([global.process.env.NODE_ENV, globalThis.process.env.NODE_ENV, globalThis.process?.env.NODE_ENV]); export {}',
  )
  expect(await runModule(app)).toEqual([['production', 'production', 'production']])
})
