import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { scan } from '../../src/bundlers/stylesheet/scan.ts'
import { installed, project } from '../support/project.ts'

test.each([
  'bootstrap/dist/css/bootstrap.css',
  'bootstrap3/dist/css/bootstrap.min.css',
  '@fortawesome/fontawesome-free/css/all.css',
  'bulma/css/bulma.css',
  'leaflet/dist/leaflet.css',
])('the scan finds every url() in %s, and no fault', (name) => {
  const css = readFileSync(installed(name), 'utf8')
  const { references, fault, mistakes } = scan(css)
  expect(references).toHaveLength(css.match(/(?<!behavior: |\/\*rtl:)url\(/g)?.length ?? 0)
  expect(fault).toBeUndefined()
  expect(mistakes).toEqual([])
})

test.each(['url(', 'url(a ', 'image-url(a ', 'image-set("a" ', '/*', '"\\', '\\', '!', ';', 'url(a)', '/*!a*/'])(
  'the scanner gets through %j many times over',
  (piece) => {
    const css = `a{top:url(first.png);top:${piece.repeat(100_000)}}`
    expect(scan(css).references[0]).toMatchObject({ url: 'first.png' })
  },
)

test.each([
  ['a{', '}'],
  ['(', ')'],
  ['[', ']'],
  ['{', '}'],
])('deep nesting of %s builds', async (open, close) => {
  const css = `a{top:f(${open.repeat(5000)}${close.repeat(5000)})}`
  expect((await project({ 'assets/app.css': css }).build('app.css')).replaceAll(' ', '')).toBe(css)
})

test('deep nesting of calc() builds as it is written', async () => {
  const css = `a{top:${'calc(1px + '.repeat(60)}var(--a)${')'.repeat(60)}}`
  expect(await project({ 'assets/app.css': css }).build('app.css')).toBe(css)
})

test('thousands of imports and mistakes on one line build, with few warnings', async () => {
  const app = project(
    { 'assets/app.css': '@import "/a.css";'.repeat(20_000) + 'a{color red}'.repeat(20_000) },
    { compress: false },
  )
  expect((await app.write()).warnings).toHaveLength(20)
})
