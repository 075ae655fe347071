import { expect, onTestFinished, test, vi } from 'vitest'
import { LivePipeline } from '../../src/build/live.ts'
import { project, urlsIn } from '../support/project.ts'

const scripts = Object.fromEntries(Array.from({ length: 40 }, (_, n) => [`assets/l/${n}.js`, `log(${n})`]))
const files = {
  ...scripts,
  'assets/app.js': '//= require_tree ./l',
  'assets/reset.css': 'p { margin: 0 }',
  'assets/site.scss': '@use "colors";',
  'assets/_colors.scss': 'a { color: red }',
  'assets/main.js': 'import "./greet.js"',
  'assets/greet.js': 'log("hello")\nexport {}',
  'assets/data.json': '["old"]',
  'assets/about.html': '<p>About</p>',
  'assets.config.mjs':
    'export default { bundles: { "app.js": "app.js", "styles.css": ["reset.css", "site.scss"], "main.js": "main.js" } }',
}

/** Serves a project in which each look at the disk takes 40 ms, by a clock that otherwise stands still. */
async function onSlowDisk() {
  vi.useFakeTimers({ toFake: ['performance'] })
  const { isStale } = LivePipeline.prototype
  const looks = vi.spyOn(LivePipeline.prototype, 'isStale').mockImplementation(function () {
    vi.advanceTimersByTime(40)
    return isStale.call(this)
  })
  onTestFinished(() => {
    looks.mockRestore()
    vi.useRealTimers()
  })
  const app = project(files)
  const { get, text } = await app.serve('development', { page: (helpers) => helpers.scriptTag('app') })
  const urls = urlsIn(await text('/'))
  looks.mockClear()
  const loadScripts = () => Promise.all(urls.map(text))
  return { app, get, text, looks, loadScripts }
}

const withoutStyles = { 'assets.config.mjs': 'export default { bundles: { "app.js": "app.js" } }' }

test('a file that is asked for right after a page reflects any change', async () => {
  const { app, get } = await onSlowDisk()
  app.edit(withoutStyles)
  expect((await get('/assets/styles.css')).status).toBe(404)
})

test('the many files of a page share a few looks at the disk', async () => {
  const { looks, loadScripts } = await onSlowDisk()
  expect(await loadScripts()).toHaveLength(41)
  expect(looks.mock.calls.length).toBeLessThanOrEqual(5)
})

test.for([
  ['l/7.js', '_app/l/7.js', 'log("edited")'],
  ['l/7.js', '_app/l/7.js.map', 'log("edited")'],
  ['l/7.js', 'app.js', 'log("edited")'],
  ['_colors.scss', 'styles.css', '.edited { color: red }'],
  ['_colors.scss', '_styles~site.css', '.edited { color: red }'],
  ['greet.js', '_chunks/greet.js', 'log("edited")\nexport {}'],
  ['data.json', 'data.json', '["edited"]'],
  ['new.json', 'new.json', '["edited"]'],
])('even among the many files of a page, a change to %s shows in %s', async ([source, file, content]) => {
  const { app, text, loadScripts } = await onSlowDisk()
  await loadScripts()
  app.edit({ [`assets/${source}`]: content })
  expect(await text(`/assets/${file}`)).toContain('edited')
})

test('a page that is itself an asset reflects any change', async () => {
  const { app, get, loadScripts } = await onSlowDisk()
  await loadScripts()
  app.edit(withoutStyles)
  expect((await get('/assets/about.html', { headers: { accept: 'text/html' } })).status).toBe(200)
  expect((await get('/assets/styles.css')).status).toBe(404)
})
