import { decode, encode } from '@jridgewell/sourcemap-codec'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { joinMaps } from '../../src/source-maps/join.ts'

const segment = fc
  .tuple(fc.nat(3), fc.nat(1), fc.nat(500), fc.nat(5000), fc.nat(1), fc.constantFrom(1, 4, 5))
  .map((fields) => fields.slice(0, fields[5]))
const line = fc.array(segment, { maxLength: 3 }).map((segments) => segments.sort((a, b) => a[0] - b[0]))
const piece = fc.record({
  rows: fc.integer({ min: 1, max: 3 }),
  endsLine: fc.boolean(),
  lines: fc.option(fc.array(line, { maxLength: 5 }), { nil: undefined }),
})

test('joining as text gives what moving each decoded segment gives', () => {
  const property = fc.property(fc.array(piece, { maxLength: 6 }), (given) => {
    const expected = []
    let before = ''
    const pieces = given.map(({ rows, endsLine, lines }, n) => {
      const text = Array(rows).fill('text').join('\n') + (endsLine ? '\n' : '')
      const [top, left] = [before.split('\n').length - 1, before.length - before.lastIndexOf('\n') - 1]
      const kept = lines?.map((segments, row) => (endsLine && row === rows ? [] : segments))
      for (const [row, segments] of (kept ?? []).slice(0, text.split('\n').length).entries()) {
        for (const [column, source, ...rest] of segments) {
          const place = source === undefined ? [] : [`${n}s${source}`, rest[0], rest[1]]
          expected.push([
            top + row,
            column + (row ? 0 : left),
            ...place,
            ...rest.slice(2).map((name) => `${n}n${name}`),
          ])
        }
      }
      before += text
      return {
        text,
        map: kept && { version: 3, sources: [`${n}s0`, `${n}s1`], names: [`${n}n0`, `${n}n1`], mappings: encode(kept) },
      }
    })
    const { mappings, sources, names } = joinMaps(pieces)
    const spelled = ([column, ...rest]) => [
      column,
      ...rest.map((value, field) => [sources[value], value, value, names[value]][field]),
    ]
    expect(decode(mappings).flatMap((segments, row) => segments.map((fields) => [row, ...spelled(fields)]))).toEqual(
      expected,
    )
  })
  fc.assert(property, { seed: 3, numRuns: 1000 })
})
