import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const FILES = {
  'assets/lib/a.css': 'html { margin: 3px; background: url(dot.svg) }',
  'assets/lib/b.scss': '$size: 5px; html { padding: $size }',
  'assets/lib/c.module.css': 'html { top: 1px }',
  'assets/lib/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
  'assets/lib/data.json': '{ "n": 1 }',
  'assets/lib/map.geojson': '{ "n": 2 }',
  'assets/lib/code.js': 'throw "é"',
  'assets/lib/raw.bin': Buffer.from([0, 128, 255]),
}

describe.each(['development', 'production'])('in %s', (mode) => {
  async function run(code, files = {}, config = {}) {
    const app = project({ ...FILES, 'assets/app.js': code, ...files }, { compress: false, ...config })
    const { page, problems } = await visit((await app.serve(mode, { page: (assets) => assets.scriptTag('app') })).url)
    await page.waitForFunction('"result" in window')
    expect(problems).toEqual([])
    return page.evaluate('result')
  }

  test('the type css gives a sheet that applies only where it is adopted', async () => {
    const code = `import a from './lib/a.css' with { type: 'css' }
      const margin = () => getComputedStyle(document.documentElement).margin
      const before = margin()
      document.adoptedStyleSheets = [a]
      const image = await fetch(getComputedStyle(document.documentElement).backgroundImage.slice(5, -2))
      window.result = [a instanceof CSSStyleSheet, before, margin(), image.status]`
    expect(await run(code)).toEqual([true, '0px', '3px', 200])
  })

  test('each form of import gives the one sheet, from Sass and from a package too', async () => {
    const code = `import b from './lib/b.scss' with { type: 'css' }
      import c from './lib/c.module.css' with { type: 'css' }
      import { again, all } from './lib/again.js'
      import packaged from 'kit'
      const name = self.unknown ?? 'b'
      const lazy = await import('./lib/b.scss', { with: { type: 'css' } })
      const computed = await import(\`./lib/\${name}.scss\`, { with: { type: 'css' } })
      const same = new Set([b, again, all.default, lazy.default, computed.default])
      window.result = [same.size, ...[b, c, packaged].map((sheet) => sheet.cssRules[0].style.cssText)]`
    const files = {
      'assets/lib/again.js': `export { default as again } from './b.scss' with { type: 'css' }
        export * as all from './b.scss' with { "type": "css" }`,
      'node_modules/kit/index.js': 'export{default}from"./kit.css"with{type:"css"}',
      'node_modules/kit/kit.css': 'p { left: 2px }',
    }
    expect(await run(code, files)).toEqual([1, 'padding: 5px;', 'top: 1px;', 'left: 2px;'])
  })

  test('json, text and bytes give the file as that, whatever its extension', async () => {
    const code = `import plain from './lib/data.json'
      import data from './lib/data.json' with { type: 'json' }
      import map from './lib/map.geojson' with { type: 'json' }
      import dataText from './lib/data.json' with { type: 'text' }
      import source from './lib/code.js' with { type: 'text' }
      import bytes from './lib/raw.bin' with { type: 'bytes' }
      const { default: sheetBytes } = await import('./lib/' + 'b.scss', { with: { type: 'bytes' } })
      window.result = [data, data === plain, map, dataText, source, bytes instanceof Uint8Array, [...bytes], sheetBytes[0]]`
    expect(await run(code)).toEqual([{ n: 1 }, true, { n: 2 }, '{ "n": 1 }', 'throw "é"', true, [0, 128, 255], 36])
  })

  test('an external keeps its attributes, for the browser to follow', async () => {
    const code = `import sheet from 'theme' with { type: 'css' }
      const lazy = await import('numbers', { with: { type: 'json' } })
      window.result = [sheet instanceof CSSStyleSheet, lazy.default]`
    const config = { external: { theme: 'theme.css', numbers: 'lib/data.json' } }
    expect(await run(code, { 'assets/theme.css': 'p { top: 0 }' }, config)).toEqual([true, { n: 1 }])
  })
})
