// What init finds out about an existing app: its bundler's config, its static mounts and its layout.

import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'

async function init(files, ...flags) {
  const app = project({ 'server.js': '', ...files })
  const { next } = JSON.parse((await app.cli('init', '--json', ...flags)).stdout)
  const config = flags.length === 0 && (await import(app.path('assets.config.mjs'))).default
  return { app, next, config, lost: /not carried over:\n((?:- .*\n)+)/.exec(next)?.[1].match(/(?<=^- ).*/gm) ?? [] }
}

const module = (files) => ({ files, format: 'module' })

/** Writes a release, and returns the text of each asset. */
async function build(app, { outDir }) {
  expect((await app.write()).warnings).toEqual([])
  const read = (file) => readFileSync(app.path(`${outDir}/${file}`), 'utf8')
  const assets = Object.entries<{ file: string }>(JSON.parse(read('manifest.json')).assets)
  return Object.fromEntries(assets.flatMap(([name, { file }]) => (name.startsWith('_') ? [] : [[name, read(file)]])))
}

describe('webpack', () => {
  test('its entries, aliases, load paths and public path make a config that builds', async () => {
    const { app, config, lost, next } = await init({
      'webpack.config.js': `const path = require('path')
        const { DefinePlugin } = require('webpack')
        const MiniCss = require('mini-css-extract-plugin')
        const here = (name) => path.resolve(__dirname, name)
        const isProduction = process.env.NODE_ENV === 'production'
        module.exports = {
          context: here('web'),
          entry: { site: ['./js/setup', './js/site.js', './css/site.scss'], admin: { import: './js/admin' } },
          resolve: { alias: { '@lib': here('shared/lib'), canvas: false }, modules: [here('modules'), 'node_modules'] },
          output: { path: here('public/packs'), publicPath: isProduction ? '/packs/' : 'http://localhost:8080/' },
          module: { rules: [{ test: /scss$/, use: [MiniCss.loader, 'css-loader',
            { loader: 'sass-loader', options: { sassOptions: { includePaths: [here('theme')] } } }] }] },
          externals: { jquery: 'jQuery' },
          plugins: [new MiniCss(), new DefinePlugin({ VERSION: JSON.stringify('1.2') })],
        }`,
      'web/js/setup.js': 'window.order = ["setup"]',
      'web/js/site.js': 'window.order.push(require("@lib/word"), require("other"), require("jquery"), VERSION)',
      'web/js/admin/index.ts': 'export {}',
      'web/css/site.scss': '@use "colors"; a { color: colors.$link }',
      'web/images/logo.svg': '<svg/>',
      'web/data/private.json': '{}',
      'shared/lib/word.js': 'module.exports = "aliased"',
      'modules/other.js': 'module.exports = "on the path"',
      'theme/_colors.scss': '$link: #123456;',
    })
    expect(lost).toEqual([])
    expect(config).toMatchObject({ outDir: 'public/packs', prefix: '/packs', paths: ['modules', 'web'] })
    expect(next.match(/(?<=\.)(script|stylesheet)Tag\(.*\)/g)).toEqual([
      "stylesheetTag('site')",
      "scriptTag('site')",
      "scriptTag('admin')",
    ])
    const built = await build(app, config)
    expect(Object.keys(built)).toEqual(['admin.js', 'images/logo.svg', 'site.css', 'site.js'])
    expect(built['site.css']).toContain('#123456')
    for (const text of ['setup', 'aliased', 'on the path', 'jQuery', '1.2']) expect(built['site.js']).toContain(text)
  })

  test('an entry with a blocking tag stays a blocking script', async () => {
    const { app, config, next } = await init({
      'webpack.config.js': `module.exports = { entry: { core: './src/core', late: './src/late', own: './src/own' },
        output: { path: __dirname + '/public/packs', publicPath: '/packs/' } }`,
      'views/layout.ejs': `<head><link rel="stylesheet" href="/packs/core.css"><script defer src="/packs/late.js"></script>
        <script type="module" src="/packs/own.js"></script></head><script src="<%= url('core.js') %>"></script>`,
      'src/core.js': 'require("./core.css"); window.state = document.readyState',
      'src/core.css': 'a { top: 0 }',
      'src/late.js': '',
      'src/own.js': '',
    })
    expect(config.bundles).toEqual({
      'core.js': { files: './src/core.js', format: 'iife' },
      'late.js': module('./src/late.js'),
      'own.js': module('./src/own.js'),
    })
    expect(next).toContain("core.js has format: 'iife'")
    expect(next).toContain('- /packs/core.css: delete its tag')
    expect((await build(app, config))['core.js']).toContain('readyState')
  })

  test.each([
    ["entry: { a: './src/a', b: { import: './src/b', dependOn: 'a' } }", 'module'],
    ["optimization: { runtimeChunk: 'single' }", 'module'],
    ["optimization: { runtimeChunk: { name: 'runtime' } }", 'module'],
    ['optimization: { runtimeChunk: true }', 'iife'],
  ])('with %s, entries with blocking tags get the format %s', async (setting, format) => {
    const { config, next } = await init({
      'webpack.config.js': `module.exports = { entry: { a: './src/a', b: './src/b' }, ${setting} }`,
      'views/layout.ejs': '<head></head><script src="/a.js"></script><script src="/b.js"></script>',
      'src/a.js': '',
      'src/b.js': '',
    })
    expect(config.bundles).toMatchObject({ 'a.js': { format }, 'b.js': { format } })
    expect(next.includes('The entries share modules')).toBe(format === 'module')
  })

  test('it says that old browsers are no longer served', async () => {
    const { lost } = await init({
      'webpack.config.js': `module.exports = { target: ['web', 'es5'], module: { rules: [{ use: 'babel-loader' }] } }`,
      'src/index.js': '',
    })
    expect(lost).toEqual([
      expect.stringMatching(/^target es5: .*targets.*cannot be built for ES5/),
      expect.stringMatching(/^babel-loader's browsers and polyfills: .*targets/),
    ])
  })

  test('it names the source of a stylesheet that another tool builds', async () => {
    const { app, config, next } = await init({
      'webpack.config.js': 'module.exports = {}',
      'views/layout.ejs': '<head><link rel="stylesheet" href="/stylesheets/site.css"></head>',
      'src/index.js': '',
      'src/sass/site.scss': 'a { b { top: 0 } }',
    })
    const [, name, file] = /- \/stylesheets\/site.css: .* add '(.*)': '(.*)' to bundles/.exec(next)
    expect(next).toContain("<%- assets.stylesheetTag('site') %>")
    app.config = { ...config, bundles: { [name]: file } }
    await app.write()
    expect(app.read('site.css')).toBe('a b{top:0}')
  })

  test('the config does not run', async () => {
    const { app, config } = await init({
      'webpack.config.js': `require('fs').writeFileSync(__dirname + '/ran', ''); module.exports = {}`,
      'src/index.js': '',
    })
    expect(existsSync(app.path('ran'))).toBe(false)
    expect(config.bundles).toEqual({ 'main.js': module('./src/index.js') })
  })

  test.each([
    [
      'a function of the mode',
      { 'webpack.config.js': `module.exports = (env, { mode }) => ({ entry: mode === 'production' ? './a' : './b' })` },
    ],
    [
      'a module in TypeScript',
      {
        'webpack.config.ts': `import { join } from 'node:path'; import { fileURLToPath } from 'node:url'
          const config: Configuration = { entry: join(fileURLToPath(new URL('.', import.meta.url)), 'a.js') }
          export default config satisfies object`,
      },
    ],
    [
      'the production one of several merged files',
      {
        'config/webpack.common.js': `module.exports = { entry: { main: require('./paths').entry } }`,
        'config/paths.js': `module.exports = { entry: \`\${__dirname}/../a.js\` }`,
        'config/webpack.dev.js': `module.exports = { entry: './b.js' }`,
        'config/webpack.prod.js': `const { merge } = require('webpack-merge')
          module.exports = merge(require('./webpack.common.js'), { mode: 'production' })`,
      },
    ],
    [
      "a list, without the server's build",
      { 'webpack.config.js': `module.exports = [{ target: 'node', entry: './b.js' }, { entry: './a.js' }]` },
    ],
  ])('it reads %s', async (_name, files) => {
    const { config } = await init({ 'a.js': '', 'b.js': '', ...files })
    expect(config.bundles).toEqual({ 'main.js': module('./a.js') })
  })

  test('it names each thing that it left behind', async () => {
    const { config, lost } = await init({
      'a.js': '',
      'webpack.config.js': [
        `const webpack = require('webpack')`,
        `const config = {`,
        `  entry: { a: './a.js', gone: './gone.js', ...pages() },`,
        `  output: { publicPath: process.env.CDN || '/x/', library: 'A' },`,
        `  module: { rules: [{ loader: 'handlebars-loader' }] },`,
        `  plugins: [new webpack.ProvidePlugin({})],`,
        `}`,
        `if (process.env.ADMIN) config.entry.admin = './a.js'`,
        `config.plugins.push(extra)`,
        `module.exports = config`,
      ].join('\n'),
    })
    expect(Object.keys(config.bundles)).toEqual(['a.js'])
    expect(config.prefix).toBeUndefined()
    expect(lost).toEqual([
      'entry: could not work out ...pages() (webpack.config.js:3)',
      'the entry gone.js: there is no such file',
      "the entry admin: could not work out config.entry.admin = './a.js' (webpack.config.js:8)",
      "output.publicPath: could not work out process.env.CDN || '/x/' (webpack.config.js:4)",
      "handlebars-loader: webpack's loaders do not run",
      expect.stringContaining('webpack.ProvidePlugin (webpack.config.js:6)'),
      'a plugin: could not work out config.plugins.push(extra) (webpack.config.js:9)',
      'output.library',
    ])
  })

  test.each([
    [
      'module.exports = Encore.getWebpackConfig()',
      'could not work out Encore.getWebpackConfig() (webpack.config.js:1)',
    ],
    ['module.exports = {', 'the file has a syntax error'],
    ["module.exports = require('./webpack.config.js')", 'could not work out'],
    ['const make = () => make(); module.exports = make()', 'could not work out'],
  ])('of %s it says that it could read nothing, and guesses from the folders', async (code, reason) => {
    const { config, lost, next } = await init({ 'webpack.config.js': code, 'client/site.js': '' })
    expect(lost).toEqual([expect.stringContaining(`everything: ${reason}`)])
    expect(next).toContain('The bundles are a guess')
    expect(config.bundles).toEqual({ 'site.js': 'site.js' })
  })

  test("an output folder with the app's own files is neither used nor ignored", async () => {
    const { config } = await init({
      'webpack.config.js': `module.exports = { output: { path: __dirname + '/public', publicPath: 'https://cdn.test/s/' } }`,
      'src/index.js': '',
      'public/robots.txt': '',
    })
    expect(config).toMatchObject({ outDir: 'built-assets', prefix: '/s', host: 'https://cdn.test' })
  })
})

describe('Vite', () => {
  test('its entries, aliases, load paths and base make a config that builds', async () => {
    const { app, config, lost } = await init({
      'vite.config.ts': `import { defineConfig } from 'vite'
        import vue from '@vitejs/plugin-vue'
        import tailwind from '@tailwindcss/vite'
        export default defineConfig(({ command }) => ({
          root: 'web',
          base: command === 'build' ? '/static/' : '/',
          plugins: [vue(), tailwind()],
          resolve: { alias: [{ find: '@', replacement: '/lib' }, { find: /^~/, replacement: '' }] },
          define: { __TITLE__: '"Shop"', __API__: 'window.api' },
          css: { preprocessorOptions: { scss: { loadPaths: ['theme'], additionalData: '' } } },
          build: { outDir: '../out', manifest: true, rollupOptions: { input: ['web/main.ts', '/print.scss', 'page.html'] } },
        }))`,
      'web/main.ts': 'import { word } from "@/word"; console.log(word, __TITLE__, import.meta.env.VITE_NAME)',
      'web/lib/word.ts': 'export const word = "aliased"',
      'web/print.scss': '@use "colors"; a { color: colors.$link }',
      'web/page.html': '',
      'theme/_colors.scss': '$link: #123456;',
      '.env': 'VITE_NAME=from-env',
    })
    expect(config).toMatchObject({ outDir: 'out', prefix: '/static' })
    expect(lost).toEqual([
      expect.stringContaining('the entry web/page.html: it is no script or stylesheet'),
      'resolve.alias: could not work out /^~/ (vite.config.ts:8)',
      'css.preprocessorOptions.scss.additionalData',
      "define's __API__. Set it under define in the config",
      expect.stringContaining('@vitejs/plugin-vue (vite.config.ts:7)'),
    ])
    const built = await build(app, config)
    expect(Object.keys(built)).toEqual(['main.js', 'print.css'])
    expect(built['print.css']).toContain('#123456')
    for (const text of ['aliased', 'Shop', 'from-env']) expect(built['main.js']).toContain(text)
  })
})

test('it names what still starts the old bundler', async () => {
  const { next } = await init({
    'vite.config.js': 'export default {}',
    'server.js': "const { createServer } = await import('vite')",
    'package.json': JSON.stringify({ scripts: { build: 'tsc && vite build', test: 'vitest' } }),
  })
  expect(next).toContain('Take Vite out of the script "build", server.js.')
})

test('it counts the tests that create a server, and gives lab the stub', async () => {
  const own = (n) => [`test/${n}.js`, 'let server\nbefore(() => {\n  server = Hapi.server({})\n})']
  const { next } = await init({
    'package.json': JSON.stringify({ devDependencies: { '@hapi/lab': '*' } }),
    'server.js': 'const server = Hapi.server({})',
    ...Object.fromEntries([1, 2, 3, 4, 5].map(own)),
    'test/other.js': 'const server = createServer()',
  })
  expect(next).toContain('in test/1.js, test/2.js, test/3.js and 2 more.')
  expect(next).toContain("mode: process.env.NODE_ENV === 'test' ? 'stub' : undefined")
})

test('it says what a Dockerfile, a linter and helmet need', async () => {
  const scripts = { lint: 'standard' }
  const dependencies = { 'fastify-assets': 'file:vendor/ours.tgz', express: '*', helmet: '*' }
  const { next } = await init({ Dockerfile: 'FROM node', 'package.json': JSON.stringify({ scripts, dependencies }) })
  expect(next).toMatch(/Dockerfile must copy vendor\/ours.tgz before it installs/)
  expect(next).toContain("the app's linter")
  expect(next).toContain("helmet's headers")
  expect((await init({})).next).not.toMatch(/Dockerfile|linter|helmet/)
})

describe('static mounts', () => {
  const express = (code) => `const express = require('express')\nconst app = express()\n${code}`

  test.each([
    express("app.use('/assets', express.static('lib'))"),
    express("const base = '/assets'; app.use([base + '/fonts', '/f'], guard, require('serve-static')(folder()))"),
    express("app.use(express.static(__dirname + '/static'))"),
    "import files from '@fastify/static'\n\napp.register(files, { root, prefix: '/assets/' })",
    "import { serveStatic } from '@hono/node-server/serve-static'\n\napp.use('/assets/*', serveStatic({ root: '.' }))",
    "\n\napp.useStaticAssets(folder, { prefix: '/assets/lib' })",
    "import serve from 'koa-static'\n\napp.use(mount('/assets', serve('lib')))",
    "\n\nserver.route({ method: 'GET', path: '/assets/{file*}', handler: { directory: { path: 'lib' } } })",
  ])('fallthrough is set for %s', async (code) => {
    const { next } = await init({ 'server.js': code, 'static/assets/logo.png': '' })
    expect(next).toContain('{ fallthrough: true }')
    expect(next).toContain('below /assets (server.js:3)')
  })

  test.each([
    "app.use(express.static('public'))",
    "app.use('/assets-old', express.static('lib'))",
    "// app.use('/assets', express.static('lib'))",
  ])('and not for %s', async (code) => {
    expect((await init({ 'server.js': express(code) })).next).not.toContain('fallthrough')
  })

  test('it says so when it cannot tell the URL', async () => {
    const { next } = await init({ 'server.js': express("app.use(settings.get('url'), express.static('lib'))") })
    expect(next).toContain('could not tell at which URL the app serves files (server.js:3)')
    expect(next).not.toContain('{ fallthrough')
  })
})

test('long chains and functions that multiply their calls do not hold it up', async () => {
  const doubling = Array.from({ length: 60 }, (_, n) => `const f${n} = () => [f${n + 1}(), f${n + 1}()]`).join('\n')
  const { next, lost } = await init({
    'webpack.config.js': `module.exports = Encore${'.step()'.repeat(60)}`,
    'server.js': `import express from 'express'\napp.use('/assets', express.static(f0()))\n${doubling}`,
  })
  expect(lost).toEqual([expect.stringContaining('everything: could not work out Encore.step()')])
  expect(next).toContain('below /assets (server.js:2)')
})

describe('the layout', () => {
  const PAGE = '<html><head></head></html>'

  test.each([
    ['by the project', { '.gitignore': 'reports/' }],
    ['by its own folder', { 'reports/.gitignore': '*.html' }],
    ['with an exception for another', { '.gitignore': '*.html\n!views/*.html' }],
  ])('is no file that git ignores %s', async (_name, files) => {
    const { next } = await init({ 'reports/views/layout.html': PAGE, 'views/page.html': PAGE, ...files })
    expect(next).toContain('In the head of views/page.html')
  })

  test("is no file that the repository's root ignores", async () => {
    const files = { '.git/HEAD': '', '.gitignore': '/web/report.html', 'web/server.js': '', 'web/report.html': PAGE }
    const { next } = await init(files, '--root', 'web')
    expect(next).toContain('could not tell which file is the layout')
  })

  test("is a view that fills the head of a package's layout, and no mail or loose page", async () => {
    const { next } = await init({
      'maintenance.html': PAGE,
      'views/email/layout.njk': PAGE,
      'views/template.njk': '{% extends "govuk/template.njk" %}{% block head %}{% endblock %}',
    })
    expect(next).toContain('In the head of views/template.njk')
  })

  test('each script that it loads is a bundle or is reported', async () => {
    const { config, next } = await init({
      'views/layout.ejs': `<head><!-- <script src="/js/lib/old.js"></script> before /js/site.js -->
        <script src="<%= base %>/js/lib/chart.min.js?v=1" defer></script><script src="/js/site.js"></script>
        <script src="/socket.io/socket.io.js"></script><script src="https://cdn.test/js/lib/old.js"></script>`,
      ...Object.fromEntries(['site', 'lib/chart.min', 'lib/old'].map((name) => [`public/js/${name}.js`, ''])),
    })
    expect(Object.keys(config.bundles)).toEqual(['js/site.js', 'js/lib/chart.min.js'])
    expect(next.match(/scriptTag\(.*\)/g)).toEqual([
      "scriptTag('js/lib/chart.min', { defer: true })",
      "scriptTag('js/site')",
    ])
    expect(next).toContain('Keep their tags:\n- /socket.io/socket.io.js\n\n')
  })
})
