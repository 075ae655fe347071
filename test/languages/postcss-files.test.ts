import { symlinkSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { moduleApp } from '../support/modules.ts'
import { project, urlsIn } from '../support/project.ts'

describe.each(['pcss', 'postcss'])('a .%s file', (extension) => {
  const files = {
    [`assets/lib/a.${extension}`]: '@define-mixin flat { top: 0 } a { @mixin flat; }',
    'postcss.config.cjs': 'module.exports = { plugins: [require("postcss-mixins")] }',
  }

  test('is a stylesheet that a script imports, in both modes', async () => {
    const app = moduleApp({ ...files, 'assets/app.js': `import "./lib/a.${extension}"` }).install('postcss-mixins')
    expect((await app.write()).warnings).toEqual([])
    expect(app.manifest().assets['app.js'].styles.map(app.read)).toEqual(['a{top:0}'])
    const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
    expect(await text(urlsIn(await text('/')).find((url) => url.endsWith('.css')))).toContain('top: 0')
  })

  test.each([
    ['an import', { 'assets/app.css': `@import "./lib/a.${extension}";` }, {}],
    ['a directive', { 'assets/app.css': `/*= require lib/a.${extension} */` }, {}],
    ['a bundle', {}, { bundles: { 'app.css': `lib/a.${extension}` } }],
    ["a bundle's glob", {}, { bundles: { 'app.css': `lib/*.${extension}` } }],
  ])('is a stylesheet that %s names', async (_, entry, config) => {
    const app = project({ ...files, ...entry }, config).install('postcss-mixins')
    expect(await app.build('app.css')).toBe('a{top:0}')
  })

  test('may be imported along with Tailwind', async () => {
    const app = project({
      'assets/app.css': `@import "tailwindcss/theme.css"; @import "./lib/a.${extension}";`,
      [`assets/lib/a.${extension}`]: 'a { @apply underline; }',
    }).install('@tailwindcss/cli')
    expect(await app.build('app.css')).toContain('a{text-decoration-line:underline}')
  })

  test('is left alone where it is not named, as beside the CSS that another tool made of it', async () => {
    const sources = ['app', 'partial', 'lib/a', 'lib/b'].map((name) => [
      `assets/${name}.${extension}`,
      'a { @mixin gone',
    ])
    const built = { 'assets/app.css': '/*= require lib/a */', 'assets/lib/a.css': 'a { top: 0 }' }
    const app = project({ ...Object.fromEntries(sources), ...built })
    await app.write()
    expect(Object.keys(app.manifest().assets)).toEqual(['app.css'])
    expect(app.read('app.css')).toBe('a{top:0}')
    app.config = { bundles: { 'all.css': ['lib', 'lib/*.css'] } }
    expect(await app.build('all.css')).toBe('a{top:0}')
  })

  test('is published as it is under "static"', async () => {
    const app = project({ [`assets/a.${extension}`]: 'a { @mixin flat; }' }, { static: [`a.${extension}`] })
    expect(await app.build(`a.${extension}`)).toBe('a { @mixin flat; }')
  })
})

test("a linked package's style entry is its CSS file, although the Sass source lies beside it", async () => {
  const app = project({
    'assets/app.css': '@import "kit";',
    'kit/package.json': '{ "name": "kit", "style": "index.css" }',
    'kit/index.css': 'a { top: 0 }',
    'kit/index.scss': 'b { top: 0 }',
    'node_modules/.keep': '',
  })
  symlinkSync(app.path('kit'), app.path('node_modules/kit'), 'junction')
  expect(await app.build('app.css')).toBe('a{top:0}')
})
