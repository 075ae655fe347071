// Imports are inlined before PostCSS and CSS Modules. Plugins still get each file under its own name.

import { readFileSync } from 'node:fs'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { describe, expect, test } from 'vitest'
import { replace, rtl, strip } from '../../src/plugins/index.ts'
import { moduleApp, runModule } from '../support/modules.ts'
import { project, urlsIn } from '../support/project.ts'

const config = (plugins) => ({ 'postcss.config.cjs': `module.exports = { plugins: [${plugins}] }` })
const withPostcss = (files, options = {}, more = '') =>
  project(
    { ...config(`require("postcss-mixins"), require("postcss-custom-media"), ${more}`), ...files },
    { compress: false, ...options },
  ).install('postcss-mixins', 'postcss-custom-media')
const own = (body) => `{ postcssPlugin: 'mine', Once(root, { result }) { ${body} } }`
const DEFINITIONS = '@custom-media --small (max-width: 30em);\n@define-mixin flat { top: 0 }'

describe('PostCSS', () => {
  test.each([
    ['app.css', '@import "./lib/defs.css";', 'defs.css'],
    ['app.css', '@import url(lib/defs);', 'defs.css'],
    ['app.css', '@import "./lib/defs.scss";', 'defs.scss'],
    ['app.css', '@import "./lib/defs.pcss";', 'defs.pcss'],
    ['app.css', '@import "./lib/index.css";', 'defs.css'],
    ['app.less', '@import (css) "./lib/defs.css";', 'defs.css'],
  ])('in %s, %s brings mixins and custom media to the file and its later imports', async (entry, rule, file) => {
    const app = withPostcss({
      [`assets/${entry}`]: `${rule}\n@import "./lib/uses.css";\n@media (--small) { a { left: 0 } }`,
      [`assets/lib/${file}`]: DEFINITIONS,
      'assets/lib/index.css': '@import "./defs.css";',
      'assets/lib/uses.css': 'b { @mixin flat; }',
    }).install('less')
    expect((await app.write()).warnings).toEqual([])
    expect(app.read('app.css')).toBe('b{top:0}@media(max-width:30em){a{left:0}}')
  })

  test('it gets the imports that Sass leaves, from beside the partial that has them', async () => {
    const app = withPostcss({
      'assets/app.scss': '@use "lib/part"; @media (--small) { a { top: 0 } }',
      'assets/lib/_part.scss': '@import "./defs.css";',
      'assets/lib/defs.css': DEFINITIONS,
    })
    expect(await app.build('app.css')).toBe('@media(max-width:30em){a{top:0}}')
  })

  test('conditions, layers and remote imports come out as they do without it', async () => {
    const files = {
      'assets/app.css': `@charset "UTF-8"; @layer one, two; @import url(//host.test/a.css) print;
        @import "./lib/a.css" layer(two) supports(display: grid); @import "./lib/b.css" layer; a { content: "é" }`,
      'assets/lib/a.css': '@import "//host.test/b.css"; @import "./b.css" print; i { top: url(./a.svg) }',
      'assets/lib/b.css': '/*! Licence */ b { top: 0 }',
      'assets/lib/a.svg': '<svg/>',
    }
    const css = await withPostcss(files).build('app.css')
    expect(css).toContain('@import "//host.test/b.css" layer(two) supports(display: grid);')
    expect(css.replace(/\s/g, '')).toBe((await project(files).build('app.css')).replace(/\s/g, ''))
  })

  test('a file may end without a semicolon', async () => {
    const app = withPostcss({
      'assets/app.css': '@import "./lib/a.css"; b { top: 0 }',
      'assets/lib/a.css': '@define-mixin rules { a { top: 0 } } @mixin rules /* last */',
    })
    expect(await app.build('app.css')).toBe('a{top:0}b{top:0}')
  })

  test("an import's condition may be custom media", async () => {
    const app = withPostcss({
      'assets/app.css': '@import "./lib/defs.css"; @import "./lib/a.css" (--small);',
      'assets/lib/defs.css': DEFINITIONS,
      'assets/lib/a.css': 'a { top: 0 }',
    })
    expect(await app.build('app.css')).toBe('@media(max-width:30em){a{top:0}}')
  })

  test("a url() starts at its own file, also in a mixin, and plugins are told that file's name", async () => {
    const naming = own(
      `root.walkDecls('left', (rule) => { rule.value = require('path').basename(rule.source.input.file, '.css') })`,
    )
    const files = {
      'assets/app.css': '@import "./lib/b.css";\na { @mixin dotted; right: url(a.svg); left: 0 }',
      'assets/lib/b.css': '@define-mixin dotted { top: url(a.svg) }\nb { top: url(a.svg); left: 0 }',
      'assets/a.svg': '<svg id="outer"/>',
      'assets/lib/a.svg': '<svg id="inner"/>',
    }
    const app = withPostcss(files, {}, naming)
    const css = await app.build('app.css')
    const [outer, inner] = [app.file('a.svg'), app.file('lib/a.svg')]
    expect(css).toBe(`b{top:url(${inner});left:b}a{top:url(${inner});right:url(${outer});left:app}`)
  })

  test.each([
    ['\nb { @mixin gone; }', /Undefined mixin gone.*lib\/b.css:2:5/s],
    ['\nb { top: url(gone.png) }', /cannot find "gone.png".*lib\/b.css:2:/s],
    ['\nb { top: 0', /never closed.*lib\/b.css:2:3/s],
    ['\n/* open', /never closed.*lib\/b.css:2:1/s],
    ['\n@import "./typo.css"; b { @mixin flat; }', /cannot find ".\/typo.css".*lib\/b.css:2:9/s],
    ['\n@import "../app.css";', /import each other.*lib\/b.css:2:1/s],
  ])('%j in an imported file is an error at its place', async (css, expected) => {
    const files = { 'assets/app.css': '\n\n\n@import "./lib/b.css";\n/* a */ a { top: 0 }', 'assets/lib/b.css': css }
    expect(await withPostcss(files).failure()).toMatch(expected)
  })

  test('warnings and the source map lead to the imported file', async () => {
    const files = {
      'assets/app.css': '@import "./lib/a.css"; @import "./lib/b.scss";\nmain { top: 0 }',
      'assets/lib/a.css': 'a { top: 0 }',
      'assets/lib/b.scss': '$gap: 0;\n\nfooter { top: $gap }',
    }
    const app = withPostcss(
      files,
      { sourceMaps: true },
      own('root.walkRules("footer", (rule) => rule.warn(result, "odd"))'),
    )
    expect((await app.write()).warnings).toMatchObject([{ location: { file: 'assets/lib/b.scss', line: 3 } }])
    const map = new TraceMap(readFileSync(app.path(`public/assets/${app.manifest().assets['app.css'].map}`), 'utf8'))
    const originOf = (word) => originalPositionFor(map, { line: 1, column: app.read('app.css').indexOf(word) })
    expect(originOf('footer')).toMatchObject({ source: expect.stringMatching(/lib\/b.scss$/), line: 3 })
    expect(originOf('main')).toMatchObject({ source: expect.stringMatching(/app.css$/), line: 2 })
  })

  test('development has a tag for each member, and follows an edit to an imported definition', async () => {
    const files = {
      'assets/lib/a.css': '@import "./defs.css"; a { @mixin flat; }',
      'assets/lib/b.css': 'b { left: 0 }',
      'assets/lib/defs.css': DEFINITIONS,
    }
    const app = withPostcss(files, { bundles: { 'app.css': ['lib/a', 'lib/b'] } })
    const { text } = await app.serve('development', { page: (assets) => assets.stylesheetTag('app') })
    const load = async () => Promise.all(urlsIn(await text('/')).map(text))
    expect(await load()).toEqual([expect.stringContaining('top: 0'), expect.stringContaining('left: 0')])
    app.edit({ 'assets/lib/defs.css': '@define-mixin flat { top: 1px }' })
    expect((await load())[0]).toContain('top: 1px')
  })

  test('postcss-import in the config keeps its own rules and options', async () => {
    const app = project({
      ...config('require("postcss-import")({ path: [__dirname + "/shared"] })'),
      'assets/app.css': '@import "./lib/a.css"; @import "far.css"; @import "./lib/a.css";',
      'assets/lib/a.css': 'a { top: 0 }',
      'shared/far.css': 'b { top: 0 }',
    }).install('postcss-import')
    expect(await app.build('app.css')).toBe('a{top:0}b{top:0}')
  })
})

describe('after PostCSS', () => {
  const files = {
    'assets/app.css': '@import "./lib/a.css"; @import "./lib/b.rtl.css" print; main { @mixin start; }',
    'assets/lib/a.css': '@define-mixin start { left: 0 }\na { @mixin start; }',
    'assets/lib/b.rtl.css': 'b { left: 0 }',
  }

  test("transformFile gets each file's own rules, and `include` picks among them", async () => {
    const seen = []
    const plugins = [
      { name: 'watch', transformFile: ({ name, code }) => void seen.push([name, code.replace(/\s/g, '')]) },
      { name: 'one', include: 'lib/a.css', transformFile: ({ code }) => code.replace('0', '1px') },
    ]
    const css = await withPostcss(files, { plugins }).build('app.css')
    expect(Object.fromEntries(seen)).toEqual({
      'lib/a.css': 'a{left:0;}',
      'lib/b.rtl.css': '@mediaprint{b{left:0}}',
      'app.css': 'main{left:0;}',
    })
    expect(css).toBe('a{left:1px}@media print{b{left:0}}main{left:0}')
  })

  test('a plugin that runs Tailwind still gets the imports', async () => {
    const plugin = {
      name: 'tailwind',
      transformFile: ({ code }) => code.replace('@import "./lib/a.css";', 'i { top: 0 }'),
    }
    const entry = { 'assets/app.css': '@import "./lib/a.css";' }
    expect(await withPostcss({ ...files, ...entry }, { plugins: [plugin] }).build('app.css')).toBe('i{top:0}')
  })

  test('rtl() flips what it made, but no file that is right-to-left already', async () => {
    const app = withPostcss(files, { plugins: [rtl()] }).install('rtlcss')
    expect(await app.build('app.rtl.css')).toBe('a{right:0}@media print{b{left:0}}main{right:0}')
  })

  test('a plugin may still complete the name of an import, which keeps its place', async () => {
    const entry = { 'assets/app.css': '@import "./lib/THEME.css"; @import "./lib/b.rtl.css"; main { top: 0 }' }
    const app = withPostcss({ ...files, ...entry }, { plugins: [replace({ values: { THEME: 'a' } })] })
    expect(await app.build('app.css')).toBe('a{left:0}b{left:0}main{top:0}')
  })

  test('strip() drops a marked import, and marked parts of an imported file', async () => {
    const marked = {
      'assets/app.css':
        '@import "./lib/a.css"; /* strip:line */\n@import "./lib/b.css";\n@import "./lib/c.css";\nmain { top: 0 }',
      'assets/lib/a.css': 'a { top: 0 }',
      'assets/lib/b.css': '/* strip:file */\nb { top: 0 }',
      'assets/lib/c.css': '/* strip:begin */\ni { top: 0 }\n/* strip:end */\nu { top: 0 }',
    }
    const app = withPostcss(marked, { plugins: [strip()] })
    expect(await app.build('app.css')).toBe('u{top:0}main{top:0}')
    const { text } = await app.serve('development')
    expect((await text('/assets/app.css')).match(/^\w+(?= \{)/gm)).toEqual(['a', 'b', 'i', 'u', 'main'])
  })
})

describe('CSS Modules', () => {
  const sheetOf = (app) => app.manifest().assets['app.js'].styles.map(app.read).join('')

  test('what a module imports is in its scope, can be composed, and keeps its url()', async () => {
    const app = moduleApp({
      'assets/app.js': 'import names from "./ui/a.module.css"; log(names)',
      'assets/ui/a.module.css': '@import "../lib/base.scss"; .own { composes: base; left: 0 }',
      'assets/lib/base.scss': '.base { top: url(a.svg) }',
      'assets/lib/a.svg': '<svg id="lib"/>',
      'assets/ui/a.svg': '<svg id="ui"/>',
    })
    const [{ base, own }] = await runModule(app)
    expect(own.split(' ')).toEqual([base, base.replace('base', 'own')])
    expect(sheetOf(app)).toBe(`.${base}{top:url(${app.file('lib/a.svg')})}.${own.split(' ')[1]}{left:0}`)
  })

  test("a package's broken file does not swallow the module's rules", async () => {
    const app = moduleApp({
      'assets/app.js': 'import names from "./ui/a.module.css"; log(names)',
      'assets/ui/a.module.css': '@import "old/a.css"; .own { left: 0 }',
      'node_modules/old/a.css': 'a { top: 0',
    })
    const [{ own }] = await runModule(app)
    expect(sheetOf(app)).toBe(`a{top:0}.${own}{left:0}`)
  })

  test.each(['css', 'scss', 'pcss'])('a .module.%s has the same names with ?inline', async (extension) => {
    const app = moduleApp({
      'assets/app.js': `import names from "./ui/a.module.${extension}"
        import css from "./ui/a.module.${extension}?inline"; log(names); log(css)`,
      [`assets/ui/a.module.${extension}`]: '.own { top: 0 }',
    })
    const [{ own }, css] = await runModule(app)
    expect(own).toMatch(/_own$/)
    expect(css).toBe(`.${own}{top:0}`)
  })

  describe.each(['kit/styles', '#styles', 'styles'])('when %s leads to a .module.css', (name) => {
    const files = {
      'package.json': '{ "imports": { "#styles": "kit/styles" } }',
      'node_modules/kit/package.json':
        '{ "name": "kit", "exports": { "./styles": "./a.module.css", ".": "./index.js" } }',
      'node_modules/kit/index.js': 'export { default } from "kit/styles"',
      'node_modules/kit/a.module.css': '.own { top: 0 }',
    }
    const app = (code) => moduleApp({ ...files, 'assets/app.js': code }, { alias: { styles: 'kit/styles' } })

    test.each([
      `import names from "${name}"; log(names.own)`,
      `import { own } from "${name}"; log(own)`,
      `import names from "kit"; log(names.own)`,
    ])('%s gives the class names', async (code) => {
      const site = app(code)
      const [own] = await runModule(site)
      expect(sheetOf(site)).toBe(`.${own}{top:0}`)
      expect(own).not.toBe('own')
    })

    test('so it does in development, in TypeScript', async () => {
      const site = app('').edit({
        'assets/app.js': null,
        'assets/app.ts': `import names from "${name}"; log(<string>names.own)`,
      })
      const { text } = await site.serve('development', { page: (assets) => assets.scriptTag('app') })
      const sheet = urlsIn(await text('/')).find((url) => url.endsWith('.css'))
      expect(await text(sheet)).toMatch(/\.a_\w+_own /)
    })

    test('an import for its side effect stays global', async () => {
      const site = app(`import "${name}"`)
      await site.write()
      expect(sheetOf(site)).toBe('.own{top:0}')
    })
  })
})

test('a stylesheet is imported by its exact name beside a Sass file of the same name, in both modes', async () => {
  const app = moduleApp({
    'assets/app.js': 'import "./lib/a.css"; import("./lib/later.js")',
    'assets/lib/later.js': 'import "./a.scss"',
    'assets/lib/a.css': '@import "./b.css"; a { top: 0 }',
    'assets/lib/a.scss': 'b { top: 0 }',
    'assets/lib/b.css': 'i { top: 0 }',
    'assets/lib/b.scss': 'u { top: 0 }',
  })
  await app.write()
  const sheets = Object.keys(app.manifest().assets).filter((name) => name.endsWith('.css'))
  expect(sheets.map(app.read).sort()).toEqual(['b{top:0}', 'i{top:0}a{top:0}'])
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  const linked = urlsIn(await text('/')).filter((url) => url.endsWith('.css'))
  expect((await Promise.all(linked.map(text))).join().match(/^\w(?= \{)/gm)).toEqual(['i', 'a'])
})

test("a url() that a plugin adds to an imported rule starts at that rule's file", async () => {
  const files = {
    'assets/app.css': '@import "./lib/a.css";',
    'assets/lib/a.css': 'a { top: 0 }',
    'assets/lib/i.svg': '<svg id="beside"/>',
    'assets/i.svg': '<svg/>',
  }
  const app = withPostcss(
    files,
    {},
    own('root.walkRules((rule) => void rule.append({ prop: "fill", value: "url(i.svg)" }))'),
  )
  expect(await app.build('app.css')).toContain(app.file('lib/i.svg'))
})
