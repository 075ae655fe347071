import { expect, test } from 'vitest'
import { moduleApp, runInDevelopment, runModule } from '../support/modules.ts'
import { project, runScripts } from '../support/project.ts'

const FILES = {
  'assets/l/uses.js': 'import lib, { name } from "lib"; import other from "plugin"; log([lib.name, name, other])',
  'node_modules/plugin/index.js': 'module.exports = require("lib").name',
  'node_modules/lib/index.js': 'exports.name = "bundled"',
}
const iife = (options = {}) => ({ 'app.js': { files: 'l/uses.js', format: 'iife', ...options } })
const thrice = (name) => [[name, name, name]]

test('a module and its packages import a global, in both modes, and follow a change of its name', async () => {
  const page = 'globalThis.Lib = { name: "page", Inner: { name: "inner" } }'
  const files = { ...FILES, 'assets/l/page.js': page, 'assets/app.js': 'import "./l/page"; import "./l/uses"' }
  const app = moduleApp(files, { external: { lib: { global: 'Lib' } } })
  expect(await runModule(app)).toEqual(thrice('page'))
  expect(app.manifest().externals).toBeUndefined()
  expect(await runInDevelopment(app)).toMatchObject({ logged: thrice('page'), warnings: [] })
  app.config.external = { lib: { global: 'Lib.Inner' } }
  expect(await runModule(app)).toEqual(thrice('inner'))
})

test.each([
  ['the config', { external: { lib: { global: 'Lib' } }, bundles: iife() }],
  ['the bundle', { external: { lib: '/lib.js' }, bundles: iife({ external: { lib: { global: 'Lib' } } }) }],
])('an iife bundle imports a global that %s names', async (_where, config) => {
  const app = project({ ...FILES, 'node_modules/lib/index.js': 'syntax error' }, config)
  expect((await app.write()).warnings).toEqual([])
  const { text } = await app.serve('development')
  for (const script of [app.read('app.js'), await text('/assets/app.js')]) {
    expect(runScripts(['const Lib = { name: "page" }', script]).logged).toEqual(thrice('page'))
    expect(() => runScripts([script])).toThrow('The page has no global "Lib"')
  }
})

test('a worker bundles the package, since it lacks the globals of the page', async () => {
  const files = { ...FILES, 'assets/app.js': 'new Worker(new URL("./l/uses.js", import.meta.url))' }
  const app = project(files, { external: { lib: { global: 'Lib' } } })
  await app.write()
  const worker = Object.keys(app.manifest().assets).find((name) => name.includes('uses'))
  expect(runScripts([app.read(worker)]).logged).toEqual(thrice('bundled'))
})

test.each([
  ['the config', { external: { lib: 'https://cdn.example.com/lib.js' }, bundles: iife() }],
  ['the bundle', { bundles: iife({ external: 'lib' }) }],
])('an iife bundle says that it has no import map for an external of %s', async (_where, config) => {
  const app = project(FILES, config)
  const message = '"lib" cannot be external in "app.js", because an iife bundle has no import map'
  for (const _build of ['cold', 'cached'])
    expect((await app.write()).warnings).toMatchObject([{ message, location: { file: 'assets/l/uses.js', line: 1 } }])
  expect(await app.run('app.js')).toEqual(thrice('bundled'))

  app.config = { ...config, bundles: iife({ external: [] }) }
  expect((await app.write()).warnings).toEqual([])
  app.config = config
  expect(await app.edit({ 'node_modules/lib': null }).failure()).toContain(message)
})

test.each(['import "%"', 'import lib from "%"; log(lib)'])(
  '%s of a URL is an error in an iife bundle',
  async (code) => {
    const url = 'https://cdn.example.com/lib.js'
    const app = project({ 'assets/l/uses.js': code.replace('%', url) }, { bundles: iife() })
    expect(await app.failure()).toContain(`a classic script cannot import "${url}"`)
    expect(await app.edit({ 'assets/l/uses.js': `import("${url}")` }).build('app.js')).toContain(url)
  },
)

test.each([
  [{ external: { lib: { global: 'a-b' } } }, '"external.lib.global" must be the name of a global'],
  [{ bundles: iife({ external: { lib: '/lib.js' } }) }, 'A URL belongs in the top-level "external"'],
])('%j is a mistake', async (config, message) => {
  expect(await project(FILES, config).failure()).toContain(message)
})
