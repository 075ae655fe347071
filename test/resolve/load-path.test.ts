import { symlinkSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { bundling, scripts, sheets, sourcesOf } from '../support/sources.ts'

const requiring = (name, files, config?) => project({ 'assets/app.js': `//= require ${name}`, ...files }, config)

describe('names', () => {
  test('the first load path wins, and packages come last', async () => {
    const files = scripts(
      'assets/x/a.js',
      'vendor/x/a.js',
      'vendor/x/b.js',
      'node_modules/x/b.js',
      'node_modules/x/c.js',
    )
    const app = bundling(['x/*', 'x/b', 'x/c'], files, { paths: ['assets', 'vendor'] })
    expect(await sourcesOf(app, 'app.js')).toEqual(['x/a.js', 'vendor/x/b.js', 'node_modules/x/c.js'])
  })

  test('a name that is not on the load path is tried beside the requiring file', async () => {
    const app = requiring('lib/a', { 'assets/lib/a.js': '//= require b', ...scripts('assets/lib/b.js') })
    expect(await app.run('app.js')).toEqual(['b'])
  })

  test.each(['lib/ui', 'lib/ui.js', './lib/ui/'])('%s finds an index file', async (name) => {
    expect(await requiring(name, scripts('assets/lib/ui/index.ts', 'assets/lib/ui/a.js')).run('app.js')).toEqual([
      'index',
    ])
  })

  test('dots may be part of a name', async () => {
    expect(await requiring('lib/ui.core-1.2', scripts('assets/lib/ui.core-1.2.js')).run('app.js')).toEqual([
      'ui.core-1.2',
    ])
  })

  test.each([[undefined], [{ bundles: { 'all.js': 'app' } }], [{ bundles: { 'all.js': '*' } }]])(
    'two files with one logical name are an error, with the config %j',
    async (config) => {
      const app = project(scripts('assets/app.js', 'assets/app.ts'), config)
      expect(await app.failure()).toContain('assets/app.js and assets/app.ts would both be "app.js"')
    },
  )

  test('case counts', async () => {
    expect(await requiring('lib/Menu', scripts('assets/lib/menu.js')).failure()).toContain('Did you mean "lib/menu"?')
  })

  test('accents match in either form, and an extension in either case', async () => {
    const app = requiring('lib/caf\u00e9', {
      'assets/lib/cafe\u0301.js': 'log("found")',
      'assets/cafe\u0301/LOGO.PNG': 'png',
    })
    expect(await app.run('app.js')).toEqual(['found'])
    expect(app.manifest().assets['caf\u00e9/LOGO.PNG'].type).toBe('image/png')
  })

  test('configured paths may have backslashes', async () => {
    const config = { paths: ['app\\assets'], bundles: { 'js\\all.js': 'lib\\a' } }
    expect(await project(scripts('app/assets/lib/a.js'), config).run('js/all.js')).toEqual(['a'])
  })
})

describe('packages', () => {
  const files = scripts(...['index', 'node', 'web', 'lib/index'].map((name) => `node_modules/@my/kit/${name}.js`))

  test.each([
    [{}, 'index.js'],
    [{ main: './node' }, 'node.js'],
    [{ main: 'lib' }, 'lib/index.js'],
    [{ main: 'node.js', browser: 'web.js' }, 'web.js'],
    [{ main: 'node.js', browser: { './node.js': './web.js' } }, 'web.js'],
    [{ main: 'node.js', browser: { fs: false } }, 'node.js'],
    [{ main: 'gone.cjs', unpkg: 'web.js' }, 'web.js'],
  ])('%j stands for %s', async (json, entry) => {
    const app = requiring('@my/kit', { ...files, 'node_modules/@my/kit/package.json': JSON.stringify(json) })
    expect(await sourcesOf(app, 'app.js')).toEqual([`node_modules/@my/kit/${entry}`, 'app.js'])
  })

  test('a stylesheet gets the style file', async () => {
    const app = project({
      'assets/app.css': '/*= require kit */',
      'node_modules/kit/package.json': '{ "main": "kit.js", "style": "dist/kit.css" }',
      ...sheets('node_modules/kit/dist/kit.css'),
    })
    expect(await sourcesOf(app, 'app.css')).toEqual(['node_modules/kit/dist/kit.css', 'app.css'])
  })

  test('a Bower component on the load path stands for its main file', async () => {
    const component = {
      'bower/kit.js/bower.json': '{ "main": ["kit.css", "kit.js"] }',
      ...scripts('bower/kit.js/kit.js', 'bower/kit.js/gulpfile.js'),
    }
    expect(await bundling('kit.js', component, { paths: 'bower' }).run('app.js')).toEqual(['kit'])
  })

  test('a file that requires its own name means the package', async () => {
    const app = project({ 'assets/kit.js': '//= require kit\nlog("own")', ...scripts('node_modules/kit/index.js') })
    expect(await app.run('kit.js')).toEqual(['index', 'own'])
  })

  test.each(['//= require kit\nlog("own")', 'import "kit"; log("own")'])(
    'and not a later file on the load path: %j',
    async (code) => {
      const files = { 'assets/kit.js': code, ...scripts('vendor/kit.js', 'node_modules/kit/index.js') }
      expect(await project(files, { paths: ['assets', 'vendor'] }).run('kit.js')).toEqual(['index', 'own'])
    },
  )

  test('a package that pnpm linked finds its own dependencies', async () => {
    const store = 'node_modules/.pnpm/kit@1/node_modules'
    const app = requiring('kit', {
      [`${store}/kit/index.js`]: '//= require dep/a\nlog("kit")',
      ...scripts(`${store}/dep/a.js`),
    })
    symlinkSync(app.path(`${store}/kit`), app.path('node_modules/kit'), 'junction')
    expect(await app.run('app.js')).toEqual(['a', 'kit'])
  })
})

describe('trees', () => {
  const tree = (files) =>
    project({ 'assets/app.js': '//= require_tree ./lib', ...scripts('assets/lib/a.js'), ...files })

  test('editor leftovers are skipped', async () => {
    const leftovers = ['.x.swp', 'x.js~', '#x.js#', '._x.js', '.git/x.js'].map((name) => [`assets/lib/${name}`, '(('])
    const app = tree(Object.fromEntries(leftovers))
    expect(await app.run('app.js')).toEqual(['a'])
    expect(Object.keys(app.manifest().assets)).toEqual(['app.js'])
  })

  test('a linked folder is followed, but not round a loop', async () => {
    const app = tree(scripts('shared/b.js'))
    symlinkSync(app.path('shared'), app.path('assets/lib/shared'), 'junction')
    symlinkSync(app.path('assets/lib'), app.path('shared/back'), 'junction')
    symlinkSync(app.path('assets/lib/self'), app.path('assets/lib/self'), 'junction')
    expect(await app.run('app.js')).toEqual(['a', 'b'])
  })
})
