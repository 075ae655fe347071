import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const sources = {
  'assets/app.js': '//= require lib/a\nlog(`é\n€`)\n// !import "lib/b"\n',
  'assets/lib/a.js': 'log("a") // first\nlog("ü")\n',
  'assets/lib/b.js': 'log("b")\n',
  'assets/app.css': '/*\n *= require lib/a\n */\np::after { content: "é" }\n',
  'assets/lib/a.css': 'a { top: 0 }\n',
}

test.each([
  ['UTF-8 with a byte-order mark', (text) => `\ufeff${text}`],
  ['UTF-16LE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16BE', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['UTF-16 with no mark', (text) => Buffer.from(text, 'utf16le')],
  ['CRLF', (text) => text.replaceAll('\n', '\r\n')],
  ['CR', (text) => text.replaceAll('\n', '\r')],
])('%s gives the same files as plain UTF-8', async (_name, save) => {
  const plain = project(sources, { sourceMaps: true })
  const saved = project(
    Object.fromEntries(Object.entries(sources).map(([name, text]) => [name, save(text)])),
    plain.config,
  )
  await plain.write()
  expect(await saved.run('app.js')).toEqual(['a', 'ü', 'é\n€', 'b'])
  expect(saved.manifest()).toEqual(plain.manifest())
})

const windows1252 = (text) => Buffer.from(text.replace('€', '\x80'), 'latin1')

test('@charset decodes a stylesheet', async () => {
  const app = project({ 'assets/app.css': windows1252('@charset "windows-1252";\na::after { content: "é€" }') })
  const css = await app.build('app.css')
  expect(css).toContain('é€')
  expect(css).not.toContain('1252')
})

test("the configured encoding decodes the app's files, and leaves a package's UTF-8 alone", async () => {
  const files = { 'assets/app.js': windows1252('//= require kit\nlog("é€")'), 'node_modules/kit/index.js': 'log("ü")' }
  expect(await project(files, { encoding: 'windows-1252' }).run('app.js')).toEqual(['ü', 'é€'])
})

test('bytes that are not UTF-8 are an error at their line', async () => {
  const message = await project({ 'assets/app.js': windows1252('log(1)\r\nlog("é")') }).failure()
  expect(message).toMatch(/not valid UTF-8\s+assets\/app.js:2:6/)
  expect(message).toContain('encoding: windows-1252')
})

test('an unknown @charset is an error', async () => {
  expect(await project({ 'assets/app.css': '@charset "utf-9";' }).failure()).toContain('unknown encoding "utf-9"')
})
