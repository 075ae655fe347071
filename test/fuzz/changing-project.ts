// A project that uses every language and kind of input, as a function of some numbered choices.

/** Each choice counts from 0. Most are simply written into a file; `when` and `pick` make others change the layout. */
export function projectFor(choices) {
  const asked = new Set<string>()
  const n = (name) => {
    asked.add(name)
    return choices[name] ?? 0
  }
  const pick = (name, ...options) => options[n(name) % options.length]
  const when = (name, files) => pick(name, {}, files)
  const script = (name) => `log("${name} ${n(`edit ${name}`)} WORD CONSTANT", NAME)`
  const rule = (name) => `.${name} { top: ${n(`edit ${name}`)}px }`
  const svg = (name) => `<svg xmlns="http://www.w3.org/2000/svg" width="${n(`edit ${name}`) + 1}" height="1"/>`
  const released = (name, choice, files, manifest = {}) => ({
    [`node_modules/${name}/package.json`]: JSON.stringify({ version: `1.0.${n(choice)}`, ...manifest }),
    ...Object.fromEntries(Object.entries(files).map(([file, text]) => [`node_modules/${name}/${file}`, text])),
  })

  const scripts = {
    'assets/app.js': `//= require lib/renamed\n//= require shadowed\n//= require_tree ./tree\n//= require classic
      //= require linked/a\n//= link docs/note.txt\n// !import "lib/inserted"\n${script('app')}`,
    [`assets/lib/${pick('rename script', 'renamed.js', 'renamed.ts', 'renamed.coffee', 'renamed/index.js')}`]:
      script('renamed'),
    'assets/lib/inserted.js': script('inserted'),
    'base/shadowed.js': script('base'),
    ...when('shadow script', { 'theme/shadowed.js': script('theme') }),
    'assets/tree/a.ts': `class A { field?: string }\nlog(A)\n${script('typescript')}`,
    'assets/tree/b.coffee': script('coffee'),
    'assets/tree/c.js.eta': `log("<%= word %> <%= env.ASSETS_TEST_TEMPLATE %> <%= read('data/template.txt') %>")
      log("<%= assets.path('images/logo.svg') %> <%= assets.has('images/extra.svg') %>")`,
    'assets/tree/d.js.erb': `log("<%= asset_path 'shadowed.svg' %>")`,
    'assets/tree/e.jst.eta': `<p>${n('edit jst')} <%= it.a %></p>`,
    'assets/tree/f.words': `words ${n('edit words')}`,
    'assets/tree/g.js': `${script('stripped')}\nlog("debug") // strip:line`,
    'assets/tree/vendor.js': `log("vendor")\n//# sourceMappingURL=vendor.js.map`,
    ...when('add vendor map', {
      'assets/tree/vendor.js.map': '{"version":3,"sources":["../../data/vendor.src"],"names":[],"mappings":"AAAA"}',
    }),
    ...when('add vendor source', { 'data/vendor.src': `source ${n('edit vendor source')}` }),
    ...when('add to tree', { [`assets/tree/${pick('rename in tree', 'aa', 'z', 'deep/er')}.js`]: script('added') }),
    'data/template.txt': `text ${n('edit template data')}`,
    ...when('add tsconfig', { 'tsconfig.json': '{ "extends": "./data/tsconfig.base.json" }' }),
    'data/tsconfig.base.json': `{ "compilerOptions": { "useDefineForClassFields": ${pick('edit tsconfig', false, true)} } }`,
  }

  const modules = {
    'assets/main.ts': `import 'modules/shadowed'; import 'esm'; import 'linked'; import './modules/style.scss'
      import data from './modules/data.json'; import logo from './images/logo.svg'; import './modules/shared'
      log(data, logo, new Worker(new URL('./modules/worker.js', import.meta.url), { type: 'module' }))
      import('./modules/pages/' + page + '.js'); ${script('main')}`,
    'assets/second.js': `import './modules/shared'; ${pick('break module', '', 'import "./absent";')} ${script('second')}`,
    [`assets/modules/${pick('rename module', 'shared.js', 'shared.tsx', 'shared/index.mjs')}`]: script('shared'),
    'base/modules/shadowed.js': script('base-module'),
    ...when('shadow module', { 'theme/modules/shadowed.js': script('theme-module') }),
    ...when('shadow module first', { 'assets/modules/shadowed.js': script('first-module') }),
    'assets/idioms.js': `import names from './modules/a.module.scss'; import css from './modules/style.scss?inline'
      import image from './images/inline.svg?inline'; import Inline from './modules/pages/one.js?worker&inline'
      import words from './modules/words.list'
      log(names, css, image, Inline, words, import.meta.env, import.meta.glob(['./modules/pages/*', './tree/**/*.js'], { query: '?raw' }))`,
    'assets/modules/a.module.scss': `.a { composes: b from "./b.module.css" } ${rule('css-module')}`,
    'assets/modules/b.module.css': `.b { composes: c${n('rename class')} } .c${n('rename class')} { top: 0 }`,
    'assets/modules/words.list': `list ${n('edit list')}`,
    'data/list.txt': `suffix ${n('edit file read by rolldown plugin')}`,
    '.env': `PUBLIC_FILE=${n('edit dotenv')}`,
    ...when('add local dotenv', { '.env.local': 'PUBLIC_FILE=local' }),
    'assets/sw.js': 'import urls from "assets:release"; log(urls)',
    'assets/modules/data.json': `[${n('edit json')}]`,
    'assets/modules/style.scss': rule('module-style'),
    'assets/modules/worker.js': `import './shared'; ${script('worker')}`,
    'assets/modules/pages/one.js': script('page'),
    ...when('add page', { 'assets/modules/pages/two.js': script('second-page') }),
  }

  const styles = {
    'assets/app.scss': `@use "kit"; @import "parts/renamed", "shade", "globbed/*", "parts/rendered", "linked/b";
      .logo { background: url(images/logo.svg), image-url("shadowed.svg"), asset-data-url("images/inline.svg") } ${rule('app-style')}`,
    [`assets/parts/${pick('rename partial', '_renamed.scss', 'renamed.scss', 'renamed/_index.scss')}`]: rule('partial'),
    'assets/parts/_rendered.scss.eta': '.rendered { content: "<%= word %>" }',
    'base/_shade.scss': rule('base-partial'),
    ...when('shadow partial', { 'theme/_shade.scss': rule('theme-partial') }),
    'assets/globbed/_a.scss': rule('globbed'),
    ...when('add to glob', { 'assets/globbed/_b.scss': rule('glob-added') }),
    'assets/other.less': `@import "parts/mixins"; @import (optional) "parts/optional"; ${rule('less')}`,
    'assets/parts/mixins.less': rule('less-partial'),
    ...when('add optional less', { 'assets/parts/optional.less': rule('optional') }),
    'assets/plain.css': `@import "./parts/imported.css"; ${rule('plain')} .token { margin-left: TOKEN }`,
    'assets/parts/imported.css': `${rule('imported')} .root { background: url(/assets/images/extra.svg), url(/shadowed.svg) }`,
    ...when('add tailwind', { 'assets/utilities.css': '@import "tailwindcss/utilities.css";' }),
    [`${pick('move view', 'views', 'emails', 'views/deep')}/home.html`]: `<p class="order-${n('edit view') + 1}">`,
  }

  const names = {
    'assets/names.js': `import '@/mapped'; import '#mapped'; import '~/mapped'; import 'modern/part'; import './modules/names.scss'`,
    'assets/modules/names.scss': '@use "@/mapped"; @use "modern/theme"; a { top: url(#image) }',
    'package.json': JSON.stringify({
      imports: {
        '#mapped': `./${pick('set imports', 'base', 'aliased')}/mapped.js`,
        '#image': './assets/images/logo.svg',
      },
    }),
    'jsconfig.json': `{ "compilerOptions": { "paths": { "~/*": ["./theme/*", "./${pick('set jsconfig', 'base', 'aliased')}/*"] } } }`,
    ...when('shadow mapped', { 'theme/mapped.js': script('theme-mapped') }),
    ...Object.fromEntries(
      ['base', 'aliased'].flatMap((folder) => [
        [`${folder}/mapped.js`, script(`${folder}-mapped`)],
        [`${folder}/_mapped.scss`, rule(`${folder}-mapped-style`)],
      ]),
    ),
    ...released(
      'modern',
      'upgrade modern',
      {
        'a/part.js': 'import "dep"; import("extra")',
        'b/part.js': 'import "dep"; log("custom")',
        'a/_theme.scss': '.a { top: 0 }',
        'b/_theme.scss': '.b { top: 0 }',
        'node_modules/dep/index.js': 'log("own dep")',
      },
      {
        exports: {
          './part': { custom: './b/part.js', default: './a/part.js' },
          './*': `./${pick('upgrade modern', 'a', 'b')}/*`,
        },
        peerDependenciesMeta: { extra: { optional: true } },
      },
    ),
    ...when('install dep', { 'node_modules/dep/index.js': 'log("shared dep")' }),
    ...when('install optional peer', { 'node_modules/extra/index.js': 'log("extra")' }),
  }

  const statics = {
    'assets/images/logo.svg': svg('logo'),
    'assets/images/inline.svg': svg('inline'),
    ...when('add image', { 'assets/images/extra.svg': svg('extra') }),
    'base/shadowed.svg': svg('base-image'),
    ...when('shadow image', { 'theme/shadowed.svg': svg('theme-image') }),
    ...when('shadow image first', { 'assets/shadowed.svg': svg('first-image') }),
    'assets/site.webmanifest': '{ "icons": [{ "src": "images/logo.svg" }, { "src": "/assets/shadowed.svg" }] }',
    'assets/docs/a.xhtml': `<a href="b.xhtml">${n('edit page in a circle')}</a><img src="../images/inline.svg"/>`,
    'assets/docs/b.xhtml': '<a href="a.xhtml"></a>',
    'assets/docs/key.txt': pick('leak a key', 'none', `-----BEGIN PRIVATE KEY-----\n${'A'.repeat(64)}`),
    'assets/docs/note.txt': `note ${n('edit note')}`,
    'assets/docs/other.txt': 'other',
    'assets/index.html': `<!doctype html><link rel="stylesheet" href="plain.css"><script src="app.js"></script>${n('edit html')}`,
  }

  const packages = {
    ...released(
      'classic',
      'upgrade classic',
      {
        [pick('upgrade classic', 'a.js', 'b.js')]:
          `${pick('main for Node', 'log', 'module.exports = ')}(${n('upgrade classic')})`,
        'browser.js': 'log("browser build")',
      },
      { main: pick('upgrade classic', 'a.js', 'b.js'), unpkg: 'browser.js' },
    ),
    ...released('esm', 'upgrade esm', {
      'index.js': `import './inner'; import 'nested'; log(${n('upgrade esm')})`,
      'inner/index.js': 'log("folder")',
      ...when('shadow in package', { 'inner.js': 'log("file")' }),
    }),
    ...released('nested', 'upgrade nested', { 'index.js': `log(${n('upgrade nested')})` }),
    ...when('install nested copy', { 'node_modules/esm/node_modules/nested/index.js': 'log("own copy")' }),
    ...released('kit', 'upgrade kit', {
      '_index.scss': '@use "inner";',
      'inner/_index.scss': `.kit { top: ${n('upgrade kit')}px }`,
      ...when('shadow in kit', { '_inner.scss': '.kit-file { top: 0 }' }),
    }),
    // These three run in the process that builds.
    ...released(
      'tool',
      'restart: upgrade compiler',
      { 'index.js': 'module.exports = require("tool-core")' },
      { dependencies: { 'tool-core': '1' } },
    ),
    ...released('tool-core', 'restart: upgrade its dependency', {
      'index.js': `module.exports = (text) => 'log("' + text + ' ${n('restart: upgrade its dependency')}")'`,
    }),
    ...released('postcss-mark', 'restart: upgrade postcss plugin', {
      'index.js': 'module.exports = require("./lib")',
      'lib.js': `module.exports = { postcssPlugin: 'mark', Once(root) { root.append('.mark { top: ${n('restart: upgrade postcss plugin')}px }') } }`,
    }),
  }

  const linked = Object.fromEntries(
    ['one', 'two'].flatMap((name) => [
      [`shared/${name}/a.js`, script(`linked-${name}`)],
      [`shared/${name}/_b.scss`, rule(`linked-style-${name}`)],
      [`packages/${name}/index.js`, script(`package-${name}`)],
    ]),
  )
  const links = {
    'assets/linked': `../shared/${pick('relink folder', 'one', 'two')}`,
    'assets/images/link.svg': pick('relink file', 'logo.svg', 'inline.svg'),
    'node_modules/linked': `../packages/${pick('relink package', 'one', 'two')}`,
  }

  const sourceMaps = pick('set sourceMaps', true, false, 'hidden')
  const settings = {
    paths: pick('set paths', ['assets', 'theme', 'base'], ['assets', 'base'], ['assets', 'base', 'theme']),
    bundles: { '...': true, 'sw.js': { files: 'sw', format: 'iife', fingerprint: false } },
    alias: { '@': pick('set alias', './aliased', './base') },
    dedupe: pick('set dedupe', ['dep'], []),
    conditions: pick('set conditions', [], ['custom']),
    envPrefix: pick('set envPrefix', ['PUBLIC_', 'ASSETS_TEST_PUBLIC'], 'PUBLIC_'),
    define: { NAME: `name ${n('set define')}` },
    data: { word: `word ${n('set data')}` },
    minify: pick('set minify', true, false, 'terser'),
    sourceMaps,
    debugIds: pick('set debugIds', true, false) && sourceMaps !== false,
    targets: pick('set targets', undefined, 'es2018'),
    integrity: pick('set integrity', 'sha384', 'sha256'),
    salt: n('set salt'),
    host: pick('set host', undefined, 'https://cdn.example'),
    static: pick('set static', undefined, ['images/*']),
    rewriteRootUrls: pick('set rewriteRootUrls', false, true),
    compress: pick('set compress', false, false, 'gzip'),
  }
  const config = {
    'assets.config.mjs': `import { existsSync, readFileSync } from 'node:fs'
      import { banner, licenses, pages, replace, rtl, strip } from 'fastify-assets/plugins'
      import { imported } from './config/a.mjs'
      const here = (name) => new URL(name, import.meta.url)
      const constant = 'constant ${n('edit constant')}'
      const atLoad = readFileSync(here('data/load.txt')) + process.env.ASSETS_TEST_LOAD
      let kept
      function word() {
        kept ??= readFileSync(here('data/kept.txt'), 'utf8')
        return ['function ${n('edit function')}', imported, atLoad, kept, existsSync(here('data/flag')), process.env.ASSETS_TEST_HOOK]
      }
      const mine = {
        name: 'mine',
        cacheKey: 1,
        include: ['lib/**', 'modules/**'],
        transformFile: ({ code }) => code.replace('WORD', word()),
        compilers: {
          '.words': {
            to: '.js',
            async compile({ code }, context) {
              const { default: tool } = await context.load('tool')
              return context.compile(tool(code + ' <%= word %>'), '.eta')
            },
          },
        },
        plan(plan) {
          const names = plan.select('images/*').map(({ name }) => name).join()
          plan.addAsset('images.txt', { render: () => names })
          ${pick('take over a name', '', `plan.remove('docs/note.txt'); plan.addBundle('docs/note.txt', { files: ['docs/other.txt'] })`)}
        },
      }
      const declaring = {
        name: 'declaring',
        declaresInputs: true,
        include: 'tree/**',
        transformFile: ({ code }, context) =>
          code.replace('WORD', [imported, constant, context.read('data/declared.txt'), context.env('ASSETS_TEST_HOOK')]),
      }
      const lists = {
        name: 'lists',
        transform: (code, id) =>
          id.endsWith('.list') ? 'export default ' + JSON.stringify([code, readFileSync(here('data/list.txt'), 'utf8'), imported]) : null,
      }
      export default {
        ...${JSON.stringify(settings)},
        rolldown: { plugins: [${pick('remove rolldown plugin', 'lists', '')}] },
        plugins: [
          licenses(),
          strip(),
          declaring,
          ${pick('remove own hooks', 'mine', '{ ...mine, transformFile: undefined }')},
          replace({ values: { CONSTANT: (match) => match && constant } }),
          banner({ text: () => readFileSync(here('data/banner.txt'), 'utf8'), include: '*.css' }),
          pages({ files: 'index.html' }),
          ${pick('add rtl', '', "rtl({ bundles: 'other.css' })")}
        ],
      }`,
    'config/a.mjs': 'export { imported } from "./b.mjs"',
    'config/b.mjs': `export const imported = 'imported ${n('edit config import')}'`,
    'data/load.txt': `load ${n('edit file read at load')}`,
    'data/kept.txt': `kept ${n('edit file kept by hook')}`,
    'data/declared.txt': `declared ${n('edit declared file')}`,
    'data/banner.txt': `banner ${n('edit banner')}`,
    ...when('add flag', { 'data/flag': '' }),
    'postcss.config.cjs': `const { readFileSync } = require('node:fs')
      const token = () => [require('./config/token.cjs'), readFileSync(__dirname + '/data/token.txt'), process.env.ASSETS_TEST_POSTCSS, ${n('edit postcss config')}]
      const tokens = { postcssPlugin: 'tokens', Declaration(rule) { if (rule.value === 'TOKEN') rule.value = token().join('') + 'px' } }
      module.exports = { plugins: [${pick('leave tailwind to us', `require('@tailwindcss/postcss')({ base: __dirname }),`, '')} tokens, require('postcss-mark')] }`,
    'config/token.cjs': `module.exports = ${n('edit postcss import') + 1}`,
    'data/token.txt': `${n('edit postcss data')}`,
  }
  const variables = ['TEMPLATE', 'LOAD', 'HOOK', 'POSTCSS', 'PUBLIC']
  const env = Object.fromEntries(variables.map((name) => [`ASSETS_TEST_${name}`, String(n(`env ${name}`))]))

  const files = { ...scripts, ...modules, ...styles, ...names, ...statics, ...packages, ...linked, ...config }
  return { files, links, env, choices: [...asked] }
}
