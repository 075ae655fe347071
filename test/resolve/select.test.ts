import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'
import { bundling, scripts, sheets, sourcesOf } from '../support/sources.ts'

describe('files', () => {
  const files = {
    ...scripts('assets/main.js', 'assets/lib/a.js', 'assets/lib/B.ts', 'assets/lib/a.test.js', 'assets/lib/index.js'),
    ...scripts('assets/lib/deep/c.js', 'assets/lib/deep.js', 'vendor/v.js', 'node_modules/lib/index.js'),
    ...sheets('assets/lib/look.css'),
  }
  const all = ['B', 'a', 'a.test', 'deep', 'c', 'index']

  test.each([
    [
      ['main', 'lib/a.js', 'lib/B.ts'],
      ['main', 'a', 'B'],
    ],
    ['lib/**/*', all],
    ['lib', all],
    ['./assets/lib', all],
    ['lib/deep', ['deep']],
    ['lib/deep/', ['c']],
    ['lib/*/**', ['c']],
    ['lib/{a,B}.js', ['B', 'a']],
    ['lib\\deep\\*', ['c']],
    [
      ['lib/index', 'lib/*', 'lib/a'],
      ['index', 'B', 'a', 'a.test', 'deep'],
    ],
    [
      ['lib', '!**/*.test.js', '!lib/deep/'],
      ['B', 'a', 'deep', 'index'],
    ],
    [
      ['lib', '!lib/deep/**'],
      ['B', 'a', 'a.test', 'deep', 'index'],
    ],
    [
      ['!lib/a*', 'lib/*', 'lib/a'],
      ['B', 'deep', 'index', 'a'],
    ],
    [
      ['vendor/*.js', 'main'],
      ['v', 'main'],
    ],
    [{ directory: 'lib', files: ['deep/c', '*', '!a*'] }, ['c', 'B', 'deep', 'index']],
    [{ directory: './vendor', files: 'v' }, ['v']],
  ])('%j gives %j', async (bundle, order) => {
    expect(await bundling(bundle, files).run('app.js')).toEqual(order)
  })

  test('a directory may be absolute', async () => {
    const app = project(files)
    app.config = { bundles: { 'app.js': { directory: app.path('assets/lib'), files: ['index', 'a*', '!*.test.js'] } } }
    expect(await app.run('app.js')).toEqual(['index', 'a'])
  })

  test('a name that matches nothing is an error, and a glob a warning', async () => {
    expect(await bundling('mian', files).failure()).toContain('Did you mean "main"?')
    const { warnings } = await bundling(['main', 'none/*'], files).write()
    expect(warnings).toMatchObject([{ message: '"none/*" matches no file' }])
  })

  test('an exclusion holds for a tree, but not for a file required by name', async () => {
    const main = { 'assets/main.js': '//= require lib/a\n//= require_tree ./lib' }
    expect(await bundling(['main', '!lib/[a-d]*'], { ...files, ...main }).run('app.js')).toEqual(['a', 'B', 'index'])
  })

  test('a glob leaves Sass partials out', async () => {
    const app = project(sheets('assets/s/_a.scss', 'assets/s/b.scss'), { bundles: { 'app.css': 's/*' } })
    expect(await sourcesOf(app, 'app.css')).toEqual(['s/b.scss'])
  })

  test('text files are joined line by line, and any type can be named', async () => {
    const texts = {
      'assets/db/1.sql': 'one;',
      'assets/db/2.sql': 'two;\n',
      'assets/db/notes.md': 'no',
      NOTICE: '-- end',
    }
    const app = project(texts, { bundles: { 'all.sql': ['db', 'NOTICE'] } })
    expect(await app.build('all.sql')).toBe('one;\ntwo;\n-- end')
  })
})

describe('variants', () => {
  const files = sheets(...['a.dark', 'b', 'b.dark', 'b.alt', 'c', 'c.alt'].map((name) => `assets/s/${name}.css`))
  const variants = { dark: ['', 'dark'], alt: 'alt' }
  const build = (patterns, more = {}) => {
    const app = project({ ...files, ...more }, { bundles: { 'app.css': { files: patterns, variants } } })
    return async (name) => (await sourcesOf(app, name)).map((file) => file.replace(/^s\/|\.css$/g, ''))
  }

  test('the plain bundle leaves suffixed files out, and a variant takes them last', async () => {
    const order = build('s/*')
    expect(await order('app.css')).toEqual(['b', 'c'])
    expect(await order('app.dark.css')).toEqual(['b', 'c', 'a.dark', 'b.dark'])
    expect(await order('app.alt.css')).toEqual(['b.alt', 'c.alt'])
  })

  test('suffixed files follow the order of the plain ones', async () => {
    expect(await build(['s/c', 's/b'])('app.alt.css')).toEqual(['c.alt', 'b.alt'])
    expect(await build('s/*', { 'assets/s/b.css': '/*= require ./c */' })('app.alt.css')).toEqual(['c.alt', 'b.alt'])
  })

  test('a tree is split in the same way', async () => {
    const order = build('main', { 'assets/main.css': '/*= require_tree ./s */' })
    expect(await order('app.css')).toEqual(['b', 'c', 'main'])
    expect(await order('app.dark.css')).toEqual(['b', 'c', 'main', 'a.dark', 'b.dark'])
  })

  test('a stubbed tree stays out of a variant', async () => {
    const more = { 'assets/main.css': '/*= stub base */', 'assets/base.css': '/*= require_tree ./s */' }
    expect(await build('main', more)('app.dark.css')).toEqual(['main'])
  })
})

describe('prefer', () => {
  const files = scripts('assets/v/a.js', 'assets/v/a.min.js', 'assets/v/b.js', 'assets/v/c.min.js')

  test.each([['v/*'], [['v/a.min.js', 'v/a', 'v/b', 'v/c.min']], ['main']])(
    '%j takes the minified file in production, and never both',
    async (patterns) => {
      const app = bundling({ files: patterns, prefer: 'min' }, { ...files, 'assets/main.js': '//= require_tree ./v' })
      expect(await app.run('app.js')).toEqual(['a.min', 'b', 'c.min'])
      expect((await sourcesOf(app, 'app.js')).filter((file) => file !== 'main.js')).toEqual([
        'v/a.js',
        'v/b.js',
        'v/c.min.js',
      ])
    },
  )

  test('the directives of the plain file still count', async () => {
    const app = bundling({ files: 'v/a', prefer: 'min' }, { ...files, 'assets/v/a.js': '//= require ./b' })
    expect(await app.run('app.js')).toEqual(['b', 'a.min'])
  })
})

describe('captures', () => {
  const files = {
    ...scripts('assets/pages/home/a.js', 'assets/pages/home/deep/b.ts', 'assets/pages/my shop/c.js'),
    ...scripts('assets/pages/loose.js', 'assets/shared.js'),
    ...sheets('assets/pages/plain/look.css'),
  }
  const folders = { 'p/home.js': ['pages/home/a.js', 'pages/home/deep/b.ts'], 'p/my shop.js': ['pages/my shop/c.js'] }

  async function bundlesOf(patterns, sources = files, name = 'p/:page.js') {
    const app = project(sources, { bundles: { [name]: patterns } })
    const { assets } = await app.write()
    return Object.fromEntries(await Promise.all(assets.map(async ({ name }) => [name, await sourcesOf(app, name)])))
  }

  test.each([
    ['pages/:page/**', folders],
    ['pages/:page/**/*.js', folders],
    ['./assets/pages/:page/**', folders],
    ['pages/:page/', folders],
    ['pages/:page', { ...folders, 'p/loose.js': ['pages/loose.js'] }],
    ['./assets/pages/:page', { ...folders, 'p/loose.js': ['pages/loose.js'] }],
    ['pages/:page.js', { 'p/loose.js': ['pages/loose.js'] }],
    [['shared', 'pages/:page/a'], { 'p/home.js': ['shared.js', 'pages/home/a.js'] }],
  ])('%j makes one bundle for each match', async (patterns, bundles) => {
    expect(await bundlesOf(patterns)).toEqual(bundles)
  })

  test('a Sass partial is no bundle of its own', async () => {
    const app = project(
      { 'assets/pages/home.scss': '$gap: 1px; @import "card";', 'assets/pages/_card.scss': 'a { top: $gap }' },
      { bundles: { ':page.css': 'pages/:page.css' } },
    )
    expect((await app.write()).assets.map(({ name }) => name)).toEqual(['home.css'])
  })

  test('a capture that matches no file is a warning', async () => {
    const app = project(files, { bundles: { 'p/:page.js': 'pagse/:page/**' } })
    expect((await app.write()).warnings).toMatchObject([{ message: '"pagse/:page/**" matches no file' }])
  })

  test('a name may hold two captures', async () => {
    const bundles = await bundlesOf(':site/:page/*', scripts('assets/x/y/a.js'), ':site-:page.js')
    expect(bundles).toEqual({ 'x-y.js': ['x/y/a.js'] })
  })

  test('a captured name that looks like a glob is taken as it stands', async () => {
    const bundles = await bundlesOf(
      'pages/:page/**',
      scripts('assets/pages/[id]/a.js', 'assets/pages/i/b.js', 'assets/pages/(old)/c.js'),
    )
    expect(bundles).toEqual({
      'p/[id].js': ['pages/[id]/a.js'],
      'p/i.js': ['pages/i/b.js'],
      'p/(old).js': ['pages/(old)/c.js'],
    })
  })
})
