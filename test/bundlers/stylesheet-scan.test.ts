import { readFileSync } from 'node:fs'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { scan } from '../../src/bundlers/stylesheet/scan.ts'
import { installed, project } from '../support/project.ts'

const PIECES = [
  ...'{}()[];:,"\'\\\n !*#\0é😀',
  ...'url( url(a.png) url("a.png") image-set( image-url( image-path("a.png") "a.png" /* */ <!-- --x: top: a'.split(' '),
  ...String.raw`@import @charset @layer @namespace @media layer( supports( \9 /*!x*/`.split(' '),
]
const soup = fc.array(fc.constantFrom(...PIECES), { maxLength: 12 }).map((pieces) => pieces.join(''))
const stylesheet = fc.oneof(
  soup,
  soup.map((value) => `a{top:${value}}`),
  soup.map((rest) => `@import "/a.css" ${rest};`),
)

test('whatever the text, the ranges to rewrite lie within it and never overlap', () => {
  const check = (css) => {
    const { head, references, hacks } = scan(css)
    let reached = 0
    for (const { start, end } of [...head, ...references, ...hacks].sort((a, b) => a.start - b.start)) {
      expect(start).toBeGreaterThanOrEqual(reached)
      expect(end).toBeGreaterThan(start)
      reached = end
    }
    expect(reached).toBeLessThanOrEqual(css.length)
  }
  fc.assert(fc.property(stylesheet, check), { seed: 3, numRuns: 10_000 })
})

test.each([
  'bootstrap/dist/css/bootstrap.css',
  'bootstrap3/dist/css/bootstrap.min.css',
  '@fortawesome/fontawesome-free/css/all.css',
  'bulma/css/bulma.css',
  'leaflet/dist/leaflet.css',
])('the scan finds every url() in %s, and no fault', (name) => {
  const css = readFileSync(installed(name), 'utf8')
  const { references, fault, mistakes } = scan(css)
  expect(references).toHaveLength(css.match(/(?<!behavior: )url\((?!%23)/g)?.length ?? 0)
  expect(fault).toBeUndefined()
  expect(mistakes).toEqual([])
})

/** The built text, or the message of the error that a user would see. */
const outcome = (app) =>
  app.build('app.css').catch((error) => (error.name === 'AssetError' ? error.message : Promise.reject(error)))

test('whatever the text, a stylesheet builds or gets an error with its name', async () => {
  for (const css of fc.sample(stylesheet, { seed: 3, numRuns: 150 })) {
    const files = { 'assets/a.css': css, 'assets/b.css': 'b{top:1px}', 'assets/a.png': '' }
    const app = project(files, { bundles: { 'app.css': ['a', 'b'] }, compress: false, sourceMaps: true })
    expect(await outcome(app), css).toMatch(/b\{top:1px\}|assets\/a\.css/)
  }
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
