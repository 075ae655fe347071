// What a request checks on the disk before it is answered.

import { expect, onTestFinished, test, vi } from 'vitest'
import { Snapshot } from '../../src/core/snapshot.ts'
import { project, urlsIn } from '../support/project.ts'

const scripts = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`assets/l/${n}.js`, `log(${n})`]))
const files = {
  ...scripts,
  'assets/app.js': '//= require_tree ./l',
  'assets/reset.css': 'p { margin: 0 }',
  'assets/site.scss': '@use "colors"; @use "sizes"; p { content: sizes.$gap }',
  'assets/_sizes.scss': '$gap: "old";',
  'assets/l/0.js': '// !import "../inserted.txt"',
  'assets/inserted.txt': 'log(0)',
  'assets/_colors.scss': 'a { color: red }',
  'assets/main.js': 'import "./greet.js"',
  'assets/greet.js': 'log("hello")\nexport {}',
  'assets/data.json': '["old"]',
  'assets/about.html': '<p>About</p>',
  'assets.config.mjs':
    'export default { bundles: { "app.js": "app.js", "styles.css": ["reset.css", "site.scss"], "main.js": "main.js" } }',
}

/** Serves a project, and counts the checks of its whole snapshot. */
async function countingChecks() {
  const checks = vi.spyOn(Snapshot.prototype, 'hasChanged')
  onTestFinished(() => checks.mockRestore())
  const app = project(files)
  const { get, text, server } = await app.serve('development', { page: (helpers) => helpers.scriptTag('app') })
  const urls = urlsIn(await text('/'))
  checks.mockClear()
  const loadScripts = () => Promise.all(urls.map(text))
  return { app, server, get, text, checks, loadScripts }
}

const withoutStyles = { 'assets.config.mjs': 'export default { bundles: { "app.js": "app.js" } }' }

test('a file that is asked for right after a page reflects any change', async () => {
  const { app, get } = await countingChecks()
  app.edit(withoutStyles)
  expect((await get('/assets/styles.css')).status).toBe(404)
})

test('the many files of a page check only their own inputs', async () => {
  const { checks, loadScripts } = await countingChecks()
  expect(await loadScripts()).toHaveLength(41)
  expect(checks).not.toHaveBeenCalled()
})

test('requests to the app that arrive together share one check', async () => {
  const { server, checks } = await countingChecks()
  await Promise.all(Array.from({ length: 20 }, () => server.inject('/')))
  expect(checks).toHaveBeenCalledTimes(1)
})

test.for([
  ['l/7.js', '_app/l/7.js', 'log("edited")'],
  ['l/7.js', '_app/l/7.js.map', 'log("edited")'],
  ['l/7.js', 'app.js', 'log("edited")'],
  ['_colors.scss', 'styles.css', '.edited { color: red }'],
  ['_colors.scss', '_styles~site.css', '.edited { color: red }'],
  ['_sizes.scss', '_styles~site.css', '$gap: "edited";'],
  ['inserted.txt', '_app/l/0.js', 'log("edited")'],
  ['greet.js', '_chunks/greet.js', 'log("edited")\nexport {}'],
  ['data.json', 'data.json', '["edited"]'],
  ['new.json', 'new.json', '["edited"]'],
])('even among the many files of a page, a change to %s shows in %s', async ([source, file, content]) => {
  const { app, text, loadScripts } = await countingChecks()
  await loadScripts()
  app.edit({ [`assets/${source}`]: content })
  expect(await text(`/assets/${file}`)).toContain('edited')
})

test('a page that is itself an asset reflects any change', async () => {
  const { app, get, loadScripts } = await countingChecks()
  await loadScripts()
  app.edit(withoutStyles)
  expect((await get('/assets/about.html', { headers: { accept: 'text/html' } })).status).toBe(200)
  expect((await get('/assets/styles.css')).status).toBe(404)
})
