// Code that was written for webpack either runs as it did there, or the build says what to write.

import { describe, expect, test } from 'vitest'
import { fresh } from '../support/edited-modules.ts'
import { moduleApp, runInDevelopment, runModule } from '../support/modules.ts'

/** What an entry logs, and the build's warnings. They must be the same in both modes, and from the cache. */
async function outcome(files, config?) {
  const app = moduleApp(files, config)
  const messages = ({ warnings }) => warnings.map(({ message }) => message)
  const warnings = messages(await app.write())
  const logged = await runModule(app)
  expect(messages(await app.write())).toEqual(warnings)
  const development = await runInDevelopment(app)
  expect({ logged: development.logged, warnings: messages(development) }).toEqual({ logged, warnings })
  return { logged, warnings }
}

const logs = (...logged) => ({ logged, warnings: [] })
const entry = (code) => ({ 'assets/app.js': `${code}\nexport {}` })

/** The error of a build, which must be the same in both modes. */
async function failure(files, config?) {
  const app = moduleApp(files, config)
  const message = await app.failure()
  expect((await fresh(app)).errors).toEqual([message])
  return message
}

describe('require', () => {
  const locales = {
    'assets/l/de.json': '"Hallo"',
    'assets/l/en/gb.json': '"Hello"',
    'assets/l/fr.js': 'module.exports = "Salut"',
  }

  test.each([
    ['"./l/" + name + ".json"', 'de', 'Hallo'],
    // biome-ignore lint/suspicious/noTemplateCurlyInString: it is the source under test
    ['`./l/${name}.json`', 'en/gb', 'Hello'],
    ['"./l/".concat(name)', 'de', 'Hallo'],
    ['"./l/" + name', 'fr', 'Salut'],
    ['"l/" + name', 'fr.js', 'Salut'],
  ])('of %s finds %s', async (written, name, value) => {
    const code = `const name = globalThis.other ?? "${name}"\nlog(1)\nrequire(${written})\nlog(require(${written}))`
    expect(await outcome({ ...locales, ...entry(code) })).toEqual(logs(1, value))
  })

  test('of a computed name runs only that file, and throws as Node does for another', async () => {
    const code = 'for (const name of ["a", "c"]) try { require("./l/" + name) } catch (error) { log(error.code) }'
    const files = { ...entry(code), 'assets/l/a.js': 'log("a")', 'assets/l/b.js': 'log("b")' }
    expect(await outcome(files)).toEqual(logs('a', 'MODULE_NOT_FOUND'))
  })

  test('of a computed name sees a file that is added after a cached build', async () => {
    const app = moduleApp({ ...locales, ...entry('log(require("./l/" + (globalThis.other ?? "it") + ".json"))') })
    await app.write()
    expect(await runModule(app.edit({ 'assets/l/it.json': '"Ciao"' }))).toEqual(['Ciao'])
  })

  test("of a computed name finds a package's data, and leaves its code for Node alone", async () => {
    const files = {
      ...entry('import words from "words"; log(words("de"))'),
      'node_modules/words/index.js': `module.exports = (name) => require("./l/" + name + ".json")
        module.exports.inNode = (name) => require("./drivers/" + name + ".js")`,
      'node_modules/words/l/de.json': '"Hallo"',
      'node_modules/words/drivers/pg.js': 'require("not-installed")',
    }
    expect(await outcome(files)).toEqual(logs('Hallo'))
  })

  test('of a computed name that matches nothing is an error, unless the code expects that', async () => {
    const call = 'require("./l/" + globalThis.name + ".json")'
    expect(await failure(entry(call))).toContain('"./l/*.json" matches no file')
    expect(await outcome(entry(`try { ${call} } catch { log("none") }`))).toEqual(logs('none'))
  })

  test('of a name that is all computed gets a warning', async () => {
    const { warnings } = await outcome(entry('globalThis.load = (name) => require(name)'))
    expect(warnings).toEqual(['the build cannot tell which files this "require" may name'])
  })

  test('of an image is its URL, and so is its `default` where the code asks for that', async () => {
    const code = `const name = globalThis.other ?? "a", held = require("./i/a.svg"), { default: taken } = require("./i/a.svg")
      const urls = [require("./i/a.svg"), require("./i/" + name + ".svg"), require("./i/a.svg").default, held.default, taken]
      log(urls.map((url) => /a(-\\w+)?\\.svg/.test(url) && typeof url))
      log(require("./i/a.svg?raw").length)`
    expect(await outcome({ ...entry(code), 'assets/i/a.svg': '<svg/>' })).toEqual(logs(Array(5).fill('string'), 6))
  })

  test("that is the file's own function is left alone", async () => {
    const code = 'function require(name) { return name }\nlog(require("./l/" + 1)); log(require("./a.svg"))'
    expect(await outcome({ ...entry(code), 'assets/a.svg': '<svg/>' })).toEqual(logs('./l/1', './a.svg'))
  })
})

describe('a magic comment', () => {
  const pages = {
    'assets/p/admin/home.js': 'export default "home"',
    'assets/p/home.test.js': 'import "vitest"',
    'assets/p/notes.md': '',
  }
  test.each([
    '/* webpackChunkName: "p", webpackPrefetch: true */ /* webpackExclude: /\\.(test\\.js|md)$/ */',
    '\n// webpackInclude: /admin\\/\\w+\\.js$/\n',
  ])('%j chooses the files of a computed import, in folders too', async (comment) => {
    const code = `log((await import(${comment} "./p/" + (globalThis.other ?? "admin/home"))).default)`
    expect(await outcome({ ...pages, ...entry(code) })).toEqual(logs('home'))
  })

  test.each(['"/elsewhere.js"', '"./l/" + globalThis.name'])('webpackIgnore leaves %s to the browser', async (name) => {
    const code = `await import(/* webpackIgnore: true, webpackMode: "lazy" */ ${name}).catch(({ code }) => log(code))`
    expect(await outcome(entry(code))).toEqual(logs('ERR_MODULE_NOT_FOUND'))
  })
})

describe("webpack's variables", () => {
  test.each([
    ['__webpack_public_path__ = "/cdn/"', 'there is no __webpack_public_path__', 'import.meta.env.BASE_URL'],
    ['__webpack_nonce__ = "abc"', 'there is no __webpack_nonce__', "the response's nonce"],
    ['log({ __webpack_hash__ })', 'there is no __webpack_hash__', 'assets.release()'],
    ['log(__webpack_require__.p)', 'there is no __webpack_require__', '"import"'],
    ['log(__webpack_modules__)', 'there is no __webpack_modules__', 'Remove it'],
    ['__non_webpack_require__("fs")', 'there is no __non_webpack_require__', 'window.require'],
    ['log(__resourceQuery)', 'there is no __resourceQuery', 'Export a function'],
    ['log(__dirname)', 'there is no __dirname', 'import.meta.url'],
    ['globalThis.open = () => require.ensure([], () => {})', 'there is no require.ensure', 'import('],
    ['if (globalThis.menu) require.context("./a")', 'there is no require.context', 'import.meta.glob'],
    ['require.include("./a")', 'there is no require.include', 'Remove it'],
    ['log(require.resolve("./a"))', 'there is no require.resolve', 'no ids'],
    ['log(require.resolveWeak("./a"))', 'there is no require.resolveWeak', 'no ids'],
    ['delete require.cache[1]', 'there is no require.cache', 'runs once'],
    ['module.hot.accept()', 'there is no module.hot', 'import.meta.hot?.accept()'],
    ['log(module.id)', 'an ES module has no variable "module"', 'import.meta.url'],
  ])('%s is an error that says what to write', async (code, message, fix) => {
    const error = await failure(entry(`log(1)\n${code}`))
    expect(error).toContain(message)
    expect(error).toContain('assets/app.js:2:')
    expect(error).toContain(fix)
  })

  test("TypeScript's `declare` does not hide one", async () => {
    const code = 'declare let __webpack_public_path__: string\n__webpack_public_path__ = "/"\nexport {}'
    expect(await failure({ 'assets/app.ts': code })).toContain('assets/app.ts:2:1')
  })

  test.each([
    'if (module.hot) module.hot.accept()',
    'module.hot?.accept()',
    'if (module && module.hot) module.hot.accept()',
    'if (typeof module !== "undefined" && module.hot) module.hot.accept()',
    'function watch() { if (!module.hot) return; module.hot.accept() } watch()',
    'if (import.meta.webpackHot) import.meta.webpackHot.accept()',
    'if (typeof __webpack_require__ === "function") log(__webpack_require__.p)',
    'if (typeof __webpack_require__ === "function") __webpack_public_path__ = "/"',
    'if (require.ensure) require.ensure([], log)',
    'try { __webpack_public_path__ = "/" } catch {}',
    'if (typeof require.ensure === "undefined") log; const __dirname = "own"; __dirname.length',
    '[{ hot: 1, id: 2 }].forEach((module) => module.hot.toFixed(module.id))',
  ])('%s runs, in the app and in a package', async (code) => {
    const files = {
      ...entry(`import "./l/page"; import { ran } from "kit"\n${code}\nexport const all = log(ran)`),
      // `node --eval` makes a global of each of Node's modules.
      'assets/l/page.js': 'delete globalThis.module',
      'node_modules/kit/index.js': `${code}\nexport const ran = true`,
    }
    expect(await outcome(files)).toEqual(logs(true))
  })

  test('one that `define` gives a value is there', async () => {
    expect(await outcome(entry('log(__dirname)'), { define: { __dirname: '/' } })).toEqual(logs('/'))
  })

  test.each([
    ['if (globalThis.cdn) __webpack_public_path__ = cdn\nexport {}', '__webpack_public_path__'],
    ['__webpack_public_path__ = "/in-sloppy-mode/"', '__webpack_public_path__'],
    ['export const onServer = () => __dirname', '__dirname'],
  ])('%j does not stop the page, so it gets a warning', async (code, name) => {
    const files = { ...entry('import "./l/a.js"; log(1)'), 'assets/l/a.js': code }
    expect(await outcome(files)).toEqual({ logged: [1], warnings: [`there is no ${name}`] })
  })

  test('a package that cannot load without one gets a warning', async () => {
    const kit = '__webpack_public_path__ = "/"\nexport const later = () => require.context("./a")'
    const app = moduleApp({ ...entry('import "kit"'), 'node_modules/kit/index.js': kit })
    const { warnings } = await app.write()
    expect(warnings).toMatchObject([{ location: { file: 'node_modules/kit/index.js', line: 1 } }])
  })
})

test.each([
  ['import text from "raw-loader!./a.txt"', 'Write "./a.txt?raw".'],
  ['import url from "!!file-loader?name=[name].[ext]!./a.txt"', 'Write "./a.txt?url".'],
  ['require("file-loader?name=a.txt!./a.txt")', 'Write "./a.txt?url".'],
  ['import("worker-loader!./a.js")', 'Write "./a.js?worker".'],
  ['require("-!style-loader!css-loader!./a.css")', 'Write "./a.css".'],
  ['import "expose-loader?exposes=$,jQuery!jquery"', 'Import "jquery" and assign it to "window".'],
  ['import "yaml-loader!./a.yaml"', 'Write "./a.yaml", and add a plugin'],
])('%s is an error, also where the loader is still installed', async (code, fix) => {
  const loaders = { 'node_modules/file-loader/index.js': '', 'node_modules/expose-loader/index.js': '' }
  expect(await failure({ ...entry(code), ...loaders, 'assets/a.txt': '' })).toContain(fix)
})

describe('AMD', () => {
  const lib = { 'node_modules/lib/index.js': 'module.exports = { plugins: [] }' }
  const use = (plugin) => ({
    ...lib,
    'node_modules/plugin/index.js': plugin,
    'node_modules/plugin/base.js': 'define(["lib"], function (lib) { lib.plugins.push("base") })',
  })
  const FACTORY = 'function (lib) { lib.plugins.push("plugin"); return "value" }'
  const WITHOUT_COMMONJS = `(function (factory) {
    if (typeof define === "function" && define.amd) define(["lib", "./base"], factory)
    else factory(Lib)
  })(${FACTORY})`
  const EXPORTS_FACTORY = `(function (factory) {
    if (typeof exports === "object") module.exports = function (lib) { return factory(lib || require("lib")) }
    else if (typeof define === "function" && define.amd) define(["lib", "./base"], function (lib) { return factory(lib) })
    else factory(Lib)
  })(${FACTORY})`

  test.each(['commonjs', 'module'])('the modules of an app of type %s run', async (type) => {
    const files = {
      'package.json': JSON.stringify({ type }),
      ...entry('globalThis.done = new Promise((end) => require(["./l/a", "./l/named"], (a, b) => end(log([a, b]))))'),
      'assets/l/a.js': 'define(["./b", "exports"], function (b, exports) { exports.sum = b + 1 })',
      'assets/l/b.js': 'define(function (require) { return require("./c").one + 1 })',
      'assets/l/c.js': 'define({ one: 1 })',
      'assets/l/named.js': 'define("named", ["./c"], function (c) { return c.one })',
    }
    expect(await outcome(files)).toEqual(logs([{ sum: 3 }, 1]))
  })

  test("a package's file may only list others, inside a function", async () => {
    const files = {
      ...use('(function () { "use strict"; define(["./base"]) })()'),
      ...entry('import lib from "lib"; import "plugin"; log(lib.plugins)'),
    }
    expect(await outcome(files)).toEqual(logs(['base']))
  })

  test('a dependency that is not there is an error', async () => {
    const files = { ...entry('import "./l/a"'), 'assets/l/a.js': 'define(["text!./a.html"], function () {})' }
    expect(await failure(files)).toContain('Write "./a.html?raw".')
  })

  test.each([
    ['AMD and a global', WITHOUT_COMMONJS],
    [
      'the same, minified',
      `!function(r,t){"use strict";"function"==typeof define&&define.amd?define(["lib","./base"],t):r.P=t(r.Lib)}(this,${FACTORY})`,
    ],
    ['a CommonJS branch that exports a function', EXPORTS_FACTORY],
  ])("a plugin with %s joins the module's copy of its library", async (_kind, plugin) => {
    const files = { ...use(plugin), ...entry('import lib from "lib"; import "plugin"; log(lib.plugins)') }
    expect(await outcome(files)).toEqual(logs(['base', 'plugin']))
  })

  test('a plugin whose function is called runs once', async () => {
    const code = 'import lib from "lib"; import install from "plugin"; log(install(lib)); log(lib.plugins)'
    expect(await outcome({ ...use(EXPORTS_FACTORY), ...entry(code) })).toEqual(logs('value', ['base', 'plugin']))
  })

  test.each([
    ['the same copy', 'import lib from "lib"; globalThis.Lib = lib', ['base', 'plugin']],
    ['another copy', 'globalThis.Lib = { plugins: [] }', ['plugin']],
  ])("a plugin joins the page's global once, if that is %s", async (_kind, setup, plugins) => {
    const code = 'import "./l/setup"; import value from "plugin"; log(value); log(Lib.plugins)'
    const files = { ...use(WITHOUT_COMMONJS), ...entry(code), 'assets/l/setup.js': setup }
    expect(await outcome(files)).toEqual(logs('value', plugins))
  })

  test("a plugin whose library is not installed takes the page's", async () => {
    const files = {
      ...entry('import "./l/setup"; import "plugin"; log(Lib.plugins)'),
      'assets/l/setup.js': 'globalThis.Lib = { plugins: [] }',
      'node_modules/plugin/index.js': WITHOUT_COMMONJS,
    }
    expect(await outcome(files)).toEqual(logs(['plugin']))
  })

  test('a page that has a loader keeps it', async () => {
    const files = {
      ...entry('import "./l/loader"; import "./l/named"; require(["./l/named"]); require(["vs/editor"])'),
      'assets/l/loader.js':
        'globalThis.require = log; globalThis.define = Object.assign((name) => log(name), { amd: {} })',
      'assets/l/named.js': 'define("named", [], function () {})',
    }
    expect(await outcome(files)).toEqual(logs('named', ['./l/named'], ['vs/editor']))
  })
})
