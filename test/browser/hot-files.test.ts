// What the open page does when files come and go, and when a change is not one of a module's code.

import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { serve } from '../../src/commands/serve.ts'
import { useBrowser } from '../support/browser.ts'
import { filesOf } from '../support/guides.ts'
import { openPage, poll } from '../support/hot.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const open = (files, settings?) => openPage(visit, files, settings)

const APP = { 'assets/app.js': 'import "./l/view.js"' }
const view = (code) => ({ 'assets/l/view.js': `${code}; import.meta.hot.accept()` })
const DOT = '<svg xmlns="http://www.w3.org/2000/svg"/>'

test("the manual's example keeps its element", async () => {
  const files = filesOf('reference/hot-replacement.md', '`import.meta.hot`')
  const { app, page, logs, problems } = await open(files)
  app.edit({ 'assets/app.js': `${files['assets/app.js']}log('again')` })
  await logs('again')
  expect(await page.locator('time').count()).toBe(1)
  expect(problems).toEqual([])
})

test('a module with an unusual name, a byte order mark and Windows line ends is replaced', async () => {
  const name = 'assets/l/größe #1 100%.js'
  const code = (n) => `\ufeffimport { word } from 'old'\r\nlog('😀 é ' + word + ${n})\r\nimport.meta.hot.accept()\r\n`
  const { app, logs, problems } = await open({
    'assets/app.js': 'import.meta.glob("./l/*.js", { eager: true })',
    'node_modules/old/index.js': 'exports.word = "w"',
    [name]: code(1),
  })
  await logs('😀 é w1')
  app.edit({ [name]: code(2) })
  await logs('😀 é w2')
  expect(problems).toEqual([])
})

test('a new image and an edit to imported JSON leave the page in place, and an edit to the image reloads it', async () => {
  const { app, logs, reloads, settle } = await open({
    ...APP,
    ...view('import data from "./data.json"; log(data.n)'),
    'assets/l/data.json': '{ "n": 1 }',
  })
  await logs(1)
  app.edit({ 'assets/dot.svg': DOT })
  await settle()
  app.edit({ 'assets/l/data.json': '{ "n": 2 }' })
  await logs(2)
  app.edit({ 'assets/dot.svg': DOT.replace('/>', ' width="2"/>') })
  await reloads(2)
})

test.each([
  ['a view', (assets) => (assets.has('dot.svg') ? assets.imageTag('dot.svg') : '')],
  ['the browser', () => '<img src="/assets/dot.svg">'],
])('a new file that %s has asked for reloads the page', async (_name, body) => {
  const { app, page, reloads } = await open({ ...APP, ...view('log(1)') }, { body })
  app.edit({ 'assets/dot.svg': DOT })
  await reloads(1)
  await poll(page, 'document.images[0].naturalWidth > 0').toBe(true)
})

test('a new component leaves the page in place, until a fragment needs it', async () => {
  const files = { ...APP, ...view('log(1)'), 'assets/components/old.js': 'log("old")' }
  const { app, page, logs, reloads, settle } = await open(files, { config: { components: 'components/**' } })
  await logs(1)
  app.edit({ 'assets/components/child.js': 'export default 2', ...view('import n from "../components/child"; log(n)') })
  await logs(2)
  await settle()
  await page.evaluate(
    `document.body.insertAdjacentHTML('beforeend', '<template data-assets="use components/child"></template>')`,
  )
  await reloads(2)
})

test('a script that a view inlines reloads the page', async () => {
  const files = { ...APP, ...view('log(1)'), 'assets/early.js': 'log("one")' }
  const { app, reloads } = await open(files, { body: (assets) => assets.inlineScriptTag('early') })
  app.edit({ 'assets/early.js': 'log("two")' })
  await reloads('two', 1)
})

test('an edit to a worker updates the module that starts it, or reloads the page', async () => {
  const starts =
    'new Worker(new URL("./worker.js", import.meta.url), { type: "module" }).onmessage = ({ data }) => log(data)'
  const { app, page, logs } = await open({ ...APP, ...view(starts), 'assets/l/worker.js': 'postMessage("one")' })
  await logs('one')
  app.edit({ 'assets/l/worker.js': 'postMessage("two")' })
  await poll(page, 'logged').toEqual(['two'])
})

test('a new name from a package is hot, and a package that the page has loaded stays one instance', async () => {
  const packages = {
    'node_modules/store/index.js': 'log("store"); export const a = "a", b = "b"',
    'node_modules/other/index.js': 'export { b as c } from "store"',
  }
  const { app, page, logs } = await open({ ...APP, ...packages, ...view('import { a } from "store"; log(a)') })
  await logs('store', 'a')
  app.edit(view('import { b } from "store"; log(b)'))
  await logs('b')
  app.edit(view('import { b } from "store"; import { c } from "other"; log(b + c)'))
  await poll(page, 'window.stayed ? ["store", ...logged] : logged').toEqual(['store', 'bb'])
  await page.evaluate('logged.length = 0; window.stayed = true')
  app.edit({ 'node_modules/store/index.js': 'log("new store"); export const b = "B"' })
  await poll(page, 'logged').toEqual(['new store', 'BB'])
})

test.each([
  ['a name that leads nowhere', '"./nope.js"', 'cannot find "./nope.js"'],
  ['a computed name', 'name', 'computed name'],
])('accepting %s is a located error', async (_name, argument, message) => {
  const { app, page } = await open({ ...APP, ...view('log(1)') })
  app.edit(view(`log(1)\nimport.meta.hot.accept(${argument}, () => {})`))
  expect(await page.innerText('dialog')).toMatch(new RegExp(`${message}.*assets/l/view.js:2`, 's'))
})

/** An update passes through `middle.js`, so the page also has to ask the server for a new URL. */
const CHAIN = {
  ...view('import n from "./middle.js"; (window.seen ??= []).push(n)'),
  'assets/l/middle.js': 'export { default } from "./value.js"',
  'assets/l/value.js': 'export default 1',
}

async function expectUpdate(app, url) {
  const { page, problems } = await visit(url)
  await poll(page, 'window.seen').toEqual([1])
  // A page with a hand-written tag learns the state from its first message.
  await poll(page, 'Object.getOwnPropertySymbols(window).some((key) => window[key]?.changes)').toBe(true)
  app.edit({ 'assets/l/value.js': 'export default 2' })
  await poll(page, 'window.seen').toEqual([1, 2])
  expect(problems).toEqual([])
}

test.each([
  ['an inlined entry', {}, { page: (assets) => assets.inlineScriptTag('app') }],
  ['an entry in a folder', { bundles: { 'a/b/main.js': 'app' } }, { page: (assets) => assets.scriptTag('a/b/main') }],
  ['a prefix of the server', { prefix: '/static' }, { prefix: '/shop' }],
])('an update works with %s', async (_name, config, options) => {
  const app = project({ ...APP, ...CHAIN }, config)
  const { url } = await app.serve('development', { page: (assets) => assets.scriptTag('app'), ...options })
  await expectUpdate(app, url)
})

test('an update works after a restart, which takes the modules from the cache', async () => {
  const app = project({ ...APP, ...CHAIN })
  await (await app.serve('development')).server.close()
  await expectUpdate(app, (await app.serve('development', { page: (assets) => assets.scriptTag('app') })).url)
})

test('an update reaches a page on another origin from `assets serve`', async () => {
  const app = project({ ...APP, ...CHAIN })
  const assets = await serve({ root: app.root, host: '127.0.0.1', port: 0, onProblem() {} })
  onTestFinished(() => assets.close())
  const at = (file) => new URL(`/assets/${file}`, assets.url)
  const html = `<script type="module" src="${at('app.js')}"></script><script src="${at('_live/client.js')}"></script>`
  const other = createServer((_request, response) => response.setHeader('content-type', 'text/html').end(html))
  onTestFinished(() => void other.close().closeAllConnections())
  await once(other.listen(0, '127.0.0.1'), 'listening')
  await expectUpdate(app, `http://127.0.0.1:${other.address().port}/`)
})
