import { hash } from 'node:crypto'
import fc from 'fast-check'
import { test } from 'vitest'
import { sha256 } from '../../helpers/sha256.ts'

test("our SHA-256 equals Node's", () => {
  const texts = fc.string({ unit: 'grapheme', maxLength: 150, size: 'max' })
  fc.assert(
    fc.property(texts, (text) => sha256(text) === hash('sha256', text, 'base64')),
    { seed: 1, numRuns: 300 },
  )
})
