import { describe, expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'
import { urlsIn } from '../support/project.ts'

function withPlugin(name, specifier, files) {
  const config = `import plugin from '${specifier}'\nexport default { compress: false, rolldown: { plugins: [plugin()] } }`
  const app = moduleApp({ 'assets.config.mjs': config, ...files }).install(name, specifier.split('/')[0])
  app.config = undefined
  return app
}
const vue = (component, files = {}) =>
  withPlugin('vue', 'unplugin-vue/rolldown', {
    'assets/app.js': 'import A from "./ui/A.vue"; log({ ...A, html: A.render?.toString() })',
    'assets/ui/A.vue': component,
    ...files,
  })
const sheetOf = (app) => app.manifest().assets['app.js'].styles.map(app.read).join('')
const TEMPLATE = '<template><p/></template>\n'

describe('Vue', () => {
  test.each([
    ['scoped', './x.css'],
    ['scoped', './x.scss'],
    ['scoped lang="scss"', './x.css'],
    ['scoped lang="postcss"', './x.pcss'],
  ])('<style %s> scopes the rules of %s, and of what that imports', async (attributes, name) => {
    const app = vue(`${TEMPLATE}<style ${attributes}>@import "${name}"; p { top: 0 }</style>`, {
      [`assets/ui/${name}`]: '@import "../lib/y.css" print; a { top: 0 }',
      'assets/lib/y.css': '@import "//host.test/f.css"; b { top: 0 }',
    })
    const [{ __scopeId: id }] = await runModule(app)
    expect(sheetOf(app)).toBe(
      `@import "//host.test/f.css" print;@media print{b[${id}]{top:0}}a[${id}]{top:0}p[${id}]{top:0}`,
    )
  })

  test('each url() starts at its own file, although scoping adds rules', async () => {
    const app = vue(`${TEMPLATE}<style scoped>@import "../lib/x.css"; p { left: url(a.svg) }</style>`, {
      'assets/lib/x.css': 'a { color: red; b { color: red; i { color: red } } } u { top: url(a.svg) }',
      'assets/lib/a.svg': '<svg id="lib"/>',
      'assets/ui/a.svg': '<svg id="ui"/>',
    })
    await app.write()
    expect(sheetOf(app)).toContain(`top:url(${app.file('lib/a.svg')})`)
    expect(sheetOf(app)).toContain(`left:url(${app.file('ui/a.svg')})`)
  })

  test.each([
    ['\na { top: url(gone.png) }', /cannot find "gone.png".*lib\/x.css:2:/s],
    ['\n@import "./gone.css";', /cannot find ".\/gone.css".*lib\/x.css:2:/s],
  ])('%j in an imported file is an error at its place', async (css, expected) => {
    const app = vue(`${TEMPLATE}<style scoped>@import "../lib/x.css";</style>`, { 'assets/lib/x.css': css })
    expect(await app.failure()).toMatch(expected)
  })

  test.each([
    ['src="./x.css"', 'x.css', () => '.own{top:0}'],
    ['src="ui/x.css" scoped', 'x.css', ({ __scopeId }) => `.own[${__scopeId}]{top:0}`],
    ['src="./x.scss" lang="scss" scoped', 'x.scss', ({ __scopeId }) => `.own[${__scopeId}]{top:0}`],
    ['src="./x.scss"', 'x.scss', () => '.own{top:0}'],
    ['src="./x.css" module', 'x.css', ({ __cssModules }) => `.${__cssModules.$style.own}{top:0}`],
  ])('<style %s>', async (attributes, file, expected) => {
    const css = file.endsWith('.scss') ? '$top: 0; .own { top: $top }' : '.own { top: 0 }'
    const app = vue(`${TEMPLATE}<style ${attributes}></style>`, { [`assets/ui/${file}`]: css })
    const [component] = await runModule(app)
    expect(sheetOf(app)).toBe(expected(component))
  })

  test("a mistyped name in a partial's variable is an error there", async () => {
    const app = vue(`${TEMPLATE}<style lang="scss">@use "../lib/v"; p { top: 0 v.$pic }</style>`, {
      'assets/lib/_v.scss': '\n$pic: url(typo.svg);',
    })
    expect(await app.failure()).toMatch(/cannot find "typo.svg".*lib\/_v.scss:2:/s)
  })

  test('a script and a template may have a src too', async () => {
    const app = vue('<template src="../lib/a.html"></template><script src="../lib/a.ts" lang="ts"></script>', {
      'assets/lib/a.html': '<p>from the file</p>',
      'assets/lib/a.ts': 'import { name } from "./name"; export default { name: name as string }',
      'assets/lib/name.ts': 'export const name = "Named"',
    })
    expect(await runModule(app)).toMatchObject([{ name: 'Named', html: expect.stringContaining('from the file') }])
  })

  test('a src that leads nowhere is an error in the component', async () => {
    const message = await vue(`${TEMPLATE}<style src="./gone.css"></style>`).failure()
    expect(message).not.toContain('error:')
    expect(message).toMatch(/cannot find ".\/gone.css".*ui\/A.vue:2:12/s)
  })

  test('development follows edits to the file in a src, and to what it imports', async () => {
    const app = vue(`${TEMPLATE}<style scoped src="./x.css"></style>`, {
      'assets/ui/x.css': '@import "./y.css";',
      'assets/ui/y.css': 'a { top: 1px }',
    })
    const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
    const load = async () => {
      const sheets = urlsIn(await text('/')).filter((url) => url.endsWith('.css'))
      return (await Promise.all(sheets.map(text))).join()
    }
    expect(await load()).toMatch(/a\[data-v-\w+\] \{\s+top: 1px/)
    app.edit({ 'assets/ui/y.css': 'a { top: 2px }' })
    expect(await load()).toContain('top: 2px')
    app.edit({ 'assets/ui/x.css': 'b { top: 3px }' })
    expect(await load()).toContain('top: 3px')
  })
})

test("what a Svelte component's style imports stays global, as Svelte defines it", async () => {
  const app = withPlugin('svelte', 'rollup-plugin-svelte', {
    'assets/app.js': 'import B from "./ui/B.svelte"; log(B)',
    'assets/ui/B.svelte': '<p class="own">a</p><style>@import "./x.css"; .own { top: 0 }</style>',
    'assets/ui/x.css': 'p { left: 0 }',
  })
  await app.write()
  expect(sheetOf(app)).toMatch(/^p\{left:0\}\.own\.svelte-\w+\{top:0\}$/)
})
