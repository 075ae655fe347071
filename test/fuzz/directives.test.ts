import fc from 'fast-check'
import { expect, test } from 'vitest'
import { parseDirectives, withoutDirectives } from '../../src/graph/directives.ts'
import { parseInserts } from '../../src/graph/insert-comments.ts'

const PIECES = ['//', '/*', '*/', '*', '#', '###', '--', '<!--', '-->', '=', ' ', '\t', '\n', '"', "'", '\\', 'a', '😀']
const WORDS = [
  'require',
  '//= require ',
  '//:include ',
  '/// <reference path=',
  ' !import "a"',
  '!import ',
  '@charset ',
]
const texts = fc.array(fc.constantFrom(...PIECES, ...WORDS), { size: 'medium' }).map((pieces) => pieces.join(''))

test('blanking the directives of any text moves nothing else', () => {
  const property = fc.property(texts, fc.boolean(), (text, isStylesheet) => {
    const lines = text.split('\n')
    const blanked = withoutDirectives(text, parseDirectives(text, isStylesheet)).split('\n')
    expect(blanked).toHaveLength(lines.length)
    const moved = blanked.filter((line, row) =>
      line.split('').some((unit, at) => unit !== ' ' && unit !== lines[row][at]),
    )
    expect(moved).toEqual([])
  })
  fc.assert(property, { seed: 3, numRuns: 3000 })
})

test('the inserts of any text are apart, in order, and spell an import', async () => {
  const property = fc.asyncProperty(texts, fc.constantFrom('a.js', 'a.css', 'a.txt'), async (text, path) => {
    let offset = 0
    for (const { start, end } of await parseInserts(text, path)) {
      expect(start).toBeGreaterThanOrEqual(offset)
      expect(text.slice(start, end)).toMatch(/^(\/[/*]|#|--|<!--)\s*!import/)
      offset = end
    }
  })
  await fc.assert(property, { seed: 3, numRuns: 3000 })
})
