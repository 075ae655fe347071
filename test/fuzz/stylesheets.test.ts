import fc from 'fast-check'
import { expect, test } from 'vitest'
import { scan } from '../../src/bundlers/stylesheet/scan.ts'
import { project } from '../support/project.ts'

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
