import { expect, test } from 'vitest'
import { banner, command, images, library, pages, replace, rtl, run, strip } from '../../src/plugins/index.ts'

const factories = { banner, command, images, library, pages, replace, rtl, run, strip }
const edited = (edit) => ({ versions: { photo: { edits: { cut: edit } } } })

test.each([
  ['banner', 'wraper', 'wrapper'],
  ['command', 'timeuot', 'timeout'],
  ['images', 'optimise', 'optimize'],
  ['library', 'copyto', 'copyTo'],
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
