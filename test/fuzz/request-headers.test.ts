import { brotliDecompressSync, gunzipSync } from 'node:zlib'
import fc from 'fast-check'
import { expect, test } from 'vitest'
import { deployed } from '../support/releases.ts'

const NAMES = [
  'accept-encoding',
  'range',
  'if-range',
  'if-match',
  'if-none-match',
  'available-dictionary',
  'sec-fetch-site',
]
const WORDS = [
  'br',
  'gzip',
  'dcz',
  'identity',
  '*',
  ';',
  'q=',
  '0',
  '1',
  '.5',
  '9999999999',
  ',',
  ' ',
  '"',
  'W/',
  'bytes=',
  '-',
  ':',
  '=',
  'é',
  '__proto__',
]

test('no request headers make the server fail, or send other content', async () => {
  const app = deployed()
  const { server } = await app.serve('production')
  const code = app.read('app.js')
  const value = fc
    .tuple(fc.array(fc.constantFrom(...WORDS), { maxLength: 8 }), fc.constantFrom(1, 1, 1, 2000))
    .map(([words, times]) => words.join('').repeat(times))
  const property = fc.asyncProperty(
    fc.dictionary(fc.constantFrom(...NAMES), value, { maxKeys: 3 }),
    async (headers) => {
      const reply = await server.inject({ url: `/assets/${app.file('app.js')}`, headers })
      expect([200, 206, 304, 412, 416]).toContain(reply.statusCode)
      const decode = { br: brotliDecompressSync, gzip: gunzipSync }[reply.headers['content-encoding']] ?? String
      if (reply.statusCode === 200) expect(String(decode(reply.rawPayload))).toBe(code)
    },
  )
  await fc.assert(property, { seed: 2, numRuns: 600 })
})
