import { expect, test } from 'vitest'
import { banner, command, images, library, licenses, pages, replace, rtl, run, strip } from '../../src/plugins/index.ts'

const factories = { banner, command, images, library, licenses, pages, replace, rtl, run, strip }
const edited = (edit) => ({ versions: { photo: { edits: { cut: edit } } } })

test.each([
  ['banner', 'wraper', 'wrapper'],
  ['command', 'timeuot', 'timeout'],
  ['images', 'optimise', 'optimize'],
  ['library', 'copyto', 'copyTo'],
  ['licenses', 'state', 'stated'],
  ['pages', 'file', 'files'],
  ['replace', 'value', 'values'],
  ['rtl', 'bundle', 'bundles'],
  ['run', 'befor', 'before'],
  ['strip', 'mode', 'modes'],
])('%s() refuses "%s" when it is called, and suggests "%s"', (name, key, meant) => {
  const error = new TypeError(`${name}() has no option "${key}". Did you mean "${meant}"?`)
  expect(() => factories[name]({ [key]: 1 })).toThrow(error)
})

test.each([
  [rtl, { colour: 1 }, 'rtl() has no option "colour". Its options are bundles, rtlcss'],
  [rtl, { bundles: 1 }, 'rtl(): "bundles" must be a string or a list of strings'],
  [rtl, { rtlcss: { blacklist: {} } }, 'rtl(): "rtlcss" has no option "blacklist"'],
  [
    rtl,
    { rtlcss: { processUrls: { decls: true } } },
    '"rtlcss.processUrls" has no option "decls". Did you mean "decl"?',
  ],
  [rtl, { rtlcss: { stringMap: [{ name: 'a' }] } }, '"rtlcss.stringMap" must be a list'],
  [images, null, 'images() takes an object'],
  [images, { version: {} }, 'Did you mean "versions"?'],
  [images, { quality: 0 }, '"quality" must be a whole number from 1 to 100'],
  [images, { versions: { photo: { width: [10] } } }, '"versions.photo" has no option "width". Did you mean "widths"?'],
  [images, { versions: { photo: { formats: ['bmp'] } } }, 'each item is "avif" or "webp"'],
  [images, { versions: { photo: { widths: [10], scales: [2] } } }, 'cannot mix'],
  [images, { versions: { photo: { edits: { '../up': {} } } } }, '"../up", which must be a name such as "square"'],
  [images, edited(undefined), '"versions.photo.edits.cut" must be an object'],
  [images, edited({ rotate: 45 }), '"versions.photo.edits.cut.rotate" must be 90, 180 or 270'],
  [images, edited({ crop: { width: 1, height: 1 } }), 'needs "left", "top", "width" and "height"'],
])('a mistake is named with the keys that lead to it: %#', (factory, options, message) => {
  expect(() => factory(options as never)).toThrow(message)
})

test.each([
  [command, { compile: '.a' }, 'command() needs "run", a list of the program and its arguments'],
  [run, { before: ['a'], env: { PORT: 80 } }, 'run(): "env.PORT" must be a string'],
  [run, { before: ['a'], quiet: 'yes' }, 'run(): "quiet" must be true or false'],
  [run, { before: ['a'], env: Promise.resolve({}) }, 'run(): "env" must be an object'],
  [rtl, { rtlcss: Promise.resolve({}) }, 'rtl(): "rtlcss" must be an object'],
  [pages, { base: '' }, 'pages(): "base" must not be empty'],
  [images, { versions: { photo: { widths: [1.5] } } }, 'each item is a whole number from 1 up'],
  [library, { builds: { 'a/b': {} } }, 'library(): "builds" has the key "a/b", which must be a name'],
])('the message says what a value must be: %#', (factory, options, message) => {
  expect(() => factory(options as never)).toThrow(message)
})

class Settings {
  debug = 'false'
}

test.each([
  ['process.env as "env"', () => run({ before: ['a'], env: process.env })],
  ['an instance of a class as a table', () => rtl({ rtlcss: { aliases: new Settings() } })],
  ["an instance of a class as an engine's options", () => images({ svgo: new Settings() })],
  ['a list with a doubled comma', () => images({ include: Object.assign([], { 0: 'a', 2: 'b' }) })],
  ['a timeout of Infinity', () => run({ before: ['a'], timeout: Infinity })],
  ['an option that is undefined', () => banner({ text: 'a', file: undefined })],
])('%s is accepted', (_, call) => {
  expect(call()).toHaveProperty('name')
})
