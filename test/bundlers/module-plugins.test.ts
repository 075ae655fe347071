import { describe, expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'
import { urlsIn } from '../support/project.ts'

/** `plugins` is code, so that the cache sees a config file as it would a user's. */
function withPlugins(plugins, files, imports = '') {
  const config = `import fs from 'node:fs'\n${imports}\nexport default { compress: false, rolldown: { plugins: [${plugins}] } }`
  const app = moduleApp({ 'assets.config.mjs': config, ...files })
  app.config = undefined
  return app
}
const virtual = (code) =>
  `{ name: 'own', resolveId: (id) => (id === 'virtual:x' ? '\\0x' : null), load(id) { if (id === '\\0x') { ${code} } } }`
const logsVirtual = { 'assets/app.js': 'import x from "virtual:x"; log(x)' }
const sheetOf = (app) => app.manifest().assets['app.js'].styles.map(app.read).join('')
// Vue would read imported types through TypeScript 5.
const FOR_TYPES = `{ fileExists: (path) => fs.existsSync(path), readFile: (path) => fs.readFileSync(path, 'utf8') }`
const vue = (files) =>
  withPlugins(`vue({ script: { fs: ${FOR_TYPES} } })`, files, 'import vue from "unplugin-vue/rolldown"').install(
    'vue',
    'unplugin-vue',
  )
const svelte = (files) =>
  withPlugins('svelte()', files, 'import svelte from "rollup-plugin-svelte"').install('svelte', 'rollup-plugin-svelte')

test('a plugin takes the files that it knows, and the others are still assets', async () => {
  const files = {
    'assets/app.js':
      'import a from "./lib/a.yaml"; import b from "./lib/b.txt"; import c from "./lib/c.png"; import "./lib/d.scss"; log([a, b, c])',
    'assets/lib/a.yaml': 'n: 1',
    'assets/lib/b.txt': 'text',
    'assets/lib/c.png': Buffer.from([0x89, 0xff]),
    'assets/lib/d.scss': '$t: 0; a { top: $t }',
  }
  const app = withPlugins('false, [Promise.resolve(yaml())]', files, 'import yaml from "@rollup/plugin-yaml"').install(
    '@rollup/plugin-yaml',
  )
  const [[yaml, ...urls]] = await runModule(app)
  expect(yaml).toEqual({ n: 1 })
  expect(urls.map((url) => url.split('/public/assets/')[1])).toEqual([app.file('lib/b.txt'), app.file('lib/c.png')])
  expect(sheetOf(app)).toBe('a{top:0}')
})

test("a plugin's code may use packages, the load path and import.meta", async () => {
  const code = 'import kit from "kit"; import a from "lib/a"; export default [kit, a, import.meta.env.PROD]'
  const files = {
    ...logsVirtual,
    'node_modules/kit/index.js': 'export default 1',
    'assets/lib/a.js': 'export default 2',
  }
  expect(await runModule(withPlugins(virtual(`return ${JSON.stringify(code)}`), files))).toEqual([[1, 2, true]])
})

test('a plugin gets a stylesheet as CSS, and its change goes through the pipeline', async () => {
  const plugin = `{ name: 'own', transform: (code, id) => (id.endsWith('.scss') ? code.replace('top: 1px', 'top: url(a.svg)') : null) }`
  const files = {
    'assets/app.js': 'import "./lib/a.scss"',
    'assets/lib/a.scss': '$t: 1px; a { top: $t }',
    'assets/lib/a.svg': '<svg/>',
  }
  const app = withPlugins(plugin, files)
  await app.write()
  expect(sheetOf(app)).toBe(`a{top:url(${app.file('lib/a.svg')})}`)
})

test('emitted files get fingerprints and manifest entries, and CSS among them is built', async () => {
  const emit = (file) => `import.meta.ROLLUP_FILE_URL_\${this.emitFile(${file})}`
  const urls = [
    emit(`{ type: 'asset', name: 'data.bin', source: new Uint8Array([1]) }`),
    emit(`{ type: 'asset', name: 'made.css', source: 'a { top: url(a.svg) }' }`),
    emit(`{ type: 'asset', fileName: 'fixed.txt', source: 'text' }`),
    emit(`{ type: 'chunk', id: import.meta.dirname + '/assets/lib/extra.js' }`),
  ]
  const files = { ...logsVirtual, 'assets/a.svg': '<svg/>', 'assets/lib/extra.js': 'log(1)' }
  const app = withPlugins(virtual(`return \`export default [${urls}]\``), files)
  const [given] = await runModule(app)
  const names = ['data.bin', 'made.css', 'fixed.txt', '_chunks/extra.js']
  expect(given.map((url) => url.split('/public/assets/')[1])).toEqual(names.map(app.file))
  expect(app.file('data.bin')).toMatch(/^data-[\da-f]{16}\.bin$/)
  expect(app.file('fixed.txt')).toBe('fixed.txt')
  expect(app.read('made.css')).toBe(`a{top:url(${app.file('a.svg')})}`)
})

describe('the cache', () => {
  const written = async (app) => {
    const { code, stdout, stderr } = await app.cli('write', '--json')
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' })
    return { changed: JSON.parse(stdout).changed, text: app.read('app.js') }
  }

  test('follows the files that a plugin reads, and its code', async () => {
    const plugin = virtual(`return 'export default ' + fs.readFileSync(new URL('data.txt', import.meta.url), 'utf8')`)
    const app = withPlugins(plugin, { ...logsVirtual, 'data.txt': '111' })
    expect((await written(app)).text).toContain('111')
    expect((await written(app)).changed).toBe(false)
    expect((await written(app.edit({ 'data.txt': '222' }))).text).toContain('222')
    app.edit({
      'assets.config.mjs': `export default { rolldown: { plugins: [${virtual('return "export default 333"')}] } }`,
    })
    expect((await written(app)).text).toContain('333')
  })

  test('stores nothing from a plugin that starts a program', async () => {
    const plugin = virtual(`return 'export default ' + execFileSync('cat', ['data.txt'])`)
    const app = withPlugins(
      plugin,
      { ...logsVirtual, 'data.txt': '111' },
      'import { execFileSync } from "node:child_process"',
    )
    await written(app)
    expect((await written(app.edit({ 'data.txt': '222' }))).text).toContain('222')
  })

  test('holds for Vue, whose release is the same in every folder', async () => {
    const files = {
      'assets/app.js': 'import A from "./ui/A.vue"; log(A)',
      'assets/ui/A.vue':
        '<script setup lang="ts">import type { P } from "./props"; defineProps<P>()</script><template><p/></template><style scoped lang="scss">@use "gap"; p { top: gap.$gap }</style>',
      'assets/ui/props.ts': 'export interface P { first: string }',
      'assets/ui/_gap.scss': '$gap: 1px;',
    }
    const [app, twin] = [vue(files), vue(files)]
    expect((await written(app)).text).toBe((await written(twin)).text)
    expect((await written(app)).changed).toBe(false)
    app.edit({ 'assets/ui/props.ts': 'export interface P { secondProp: string }', 'assets/ui/_gap.scss': '$gap: 2px;' })
    expect((await written(app)).text).toContain('secondProp')
    expect(sheetOf(app)).toMatch(/^p\[data-v-\w+\]\{top:2px\}$/)
  })
})

test('a running server sees an edit to the types that a Vue component imports', async () => {
  const app = vue({
    'assets/app.js': 'import A from "./ui/A.vue"; log(A)',
    'assets/ui/A.vue': '<script setup lang="ts">import type { P } from "./props"; defineProps<P>()</script>',
    'assets/ui/props.ts': 'export interface P { firstProp: string }',
  })
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  const load = async () => (await Promise.all(urlsIn(await text('/')).map(text))).join()
  expect(await load()).toContain('firstProp')
  app.edit({ 'assets/ui/props.ts': 'export interface P { secondProp: string }' })
  expect(await load()).toContain('secondProp')
})

describe('errors keep their place', () => {
  test.each([
    ['<template>\n  <p>\n</template>', /plugin "unplugin-vue" failed: Element is missing end tag.*ui\/A.vue:2:3/s],
    [
      '<template><p/></template>\n<script setup lang="ts">\nimport "./gone"\n</script>',
      /cannot find ".\/gone".*ui\/A.vue:3:/s,
    ],
    ['<template><p/></template>\n<script setup>\nconst = 1\n</script>', /ui\/A.vue:3:/],
    [
      '<template><p/></template>\n<style lang="scss">\n\np { top: $gone }\n</style>',
      /Undefined variable.*ui\/A.vue:4:/s,
    ],
    [
      '<template><p/></template>\n<style scoped>\n\np { top: url(gone.png) }\n</style>',
      /cannot find "gone.png".*ui\/A.vue:4:/s,
    ],
  ])('in Vue: %j', async (component, expected) => {
    const app = vue({ 'assets/app.js': 'import A from "./ui/A.vue"; log(A)', 'assets/ui/A.vue': component })
    expect(await app.failure()).toMatch(expected)
  })

  test('in Svelte, and so do its warnings', async () => {
    const app = svelte({
      'assets/app.js': 'import B from "./ui/B.svelte"; log(B)',
      'assets/ui/B.svelte': '<p>\n{#if}</p>',
    })
    expect(await app.failure()).toMatch(/plugin "svelte" failed.*ui\/B.svelte:2:5/s)
    const { warnings } = await app.edit({ 'assets/ui/B.svelte': '\n<img src="a">' }).write()
    expect(warnings).toMatchObject([
      { message: expect.stringContaining('alt attribute'), location: { file: 'assets/ui/B.svelte', line: 2 } },
    ])
  })
})

test.each([
  [`{ name: 'mock', configureServer() {} }`, /"mock" needs Vite's own server.*assets.config.mjs:3/s],
  [`{ name: 'mock', apply: 'serve', transform() {} }`, /"mock" needs Vite's own server/],
  [`{ name: 'vite:vue', config() {}, transform() {} }`, /unplugin-vue\/rolldown/],
  ['() => ({})', /holds a function.*call it/s],
])('%s is refused', async (plugin, expected) => {
  expect(await withPlugins(plugin, { 'assets/app.js': 'export {}' }).failure()).toMatch(expected)
})

test("a plugin that also has hooks of Vite's runs, with a warning", async () => {
  const app = withPlugins(`{ name: 'both', configureServer() {}, transform: (code) => code.replace('old', 'new') }`, {
    'assets/app.js': 'log("old"); export {}',
  })
  expect(await runModule(app)).toEqual(['new'])
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringMatching(/Vite's own server.*configureServer/) },
  ])
})

test('a missing import keeps its line after a plugin has moved the code', async () => {
  const shift = { name: 'shift', transform: (code) => `\n\n\n${code}` }
  const app = moduleApp({ 'assets/app.js': 'log(1)\nimport "nowhere"' }, { rolldown: { plugins: [shift] } })
  expect(await app.failure()).toContain('assets/app.js:2:8')
})
