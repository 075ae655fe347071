import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const site = (files) => project(files, { compress: false, paths: ['assets', 'lib'], bundles: { 'app.css': 'app' } })

test('imports come from beside the file, the load path and packages', async () => {
  const app = site({
    'assets/app.less': '@import "parts/a"; @import "kit"; @import "~kit/extra.less"; @import (optional) "absent";',
    'assets/parts/a.less': '@import "b"; @import "sizes"; a { top: @gap }',
    'assets/parts/b.less': Buffer.from('\ufeffb { content: "é" }\r\n', 'utf16le'),
    'lib/sizes.less': '@gap: 1px;',
    'node_modules/kit/package.json': '{ "less": "src/kit.less", "main": "index.js" }',
    'node_modules/kit/src/kit.less': 'i { left: @gap }',
    'node_modules/kit/extra.less': 'u { right: @gap }',
  })
  expect(await app.build('app.css')).toContain('b{content:"é"}a{top:1px}i{left:1px}u{right:1px}')
})

test('an edited import, and a new one that shadows it, are rebuilt', async () => {
  const app = site({ 'assets/app.less': '@import "x";', 'lib/x.less': 'a { top: 1px }' })
  expect(await app.build('app.css')).toContain('1px')
  expect(await app.edit({ 'lib/x.less': 'a { top: 2px }' }).build('app.css')).toContain('2px')
  expect(await app.edit({ 'assets/x.less': 'a { top: 3px }' }).build('app.css')).toContain('3px')
})

test('url() starts at the imported file, and asset functions and data-uri() work', async () => {
  const app = site({
    'assets/app.less': '@import "parts/x";',
    'assets/parts/x.less': `@name: "logo";
      a { background: url(a.png) }
      b { background: image-url("@{name}.png") }
      i { background: data-uri("parts/a.png") }`,
    'assets/parts/a.png': 'one',
    'assets/images/logo.png': 'logo',
  })
  const css = await app.build('app.css')
  for (const text of [app.file('parts/a.png'), app.file('images/logo.png'), btoa('one')]) expect(css).toContain(text)
  expect(await app.edit({ 'assets/parts/a.png': 'two' }).build('app.css')).toContain(btoa('two'))
})

test('a remote stylesheet is left for the browser', async () => {
  const app = site({})
  const { url } = await site({ 'assets/app.css': '' }).serve('production')
  app.edit({ 'assets/app.less': `@import url("${url}/css2?family=Lato");\na { top: 0 }` })
  expect(await app.build('app.css')).toContain(`@import "${url}/css2?family=Lato"`)
})

test.each([
  ['\na { top: @nope }', /@nope is undefined.*lib\/x.less:2:10.*Check the spelling/s],
  ['\n@import "buton";', /cannot find "buton".*lib\/x.less:2:1.*Did you mean "button"/s],
  ['a {\n  top: (1px;\n}', /lib\/x.less:2/],
  ['\n\na { background: url(no.png) }', /cannot find "no.png".*lib\/x.less:3/s],
  [Buffer.from('\n// caf\xe9', 'latin1'), /^lib\/x.less is not valid UTF-8.*lib\/x.less:2/s],
])('an error in an import says where: %s', async (text, expected) => {
  const app = site({ 'assets/app.less': '@import "x";', 'lib/x.less': text, 'lib/button.less': '' })
  expect(await app.failure()).toMatch(expected)
})

test('a file of variables alone builds to nothing', async () => {
  expect((await site({ 'assets/app.less': '@gap: 1px;' }).build('app.css')).trim()).toBe('')
})
