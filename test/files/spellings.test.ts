import { existsSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { verify } from '../../src/index.ts'
import { project } from '../support/project.ts'

test('a file with a decomposed accent on disk has its usual name', async () => {
  const app = project({
    ['assets/img/café.svg'.normalize('NFD')]: '<svg/>',
    ['assets/é/a.png'.normalize('NFD')]: '',
    'assets/app.css': 'a { top: url(img/café.svg) }',
  })
  expect(await app.build('app.css')).toContain('url(img/caf%C3%A9-')
  expect(Object.keys(app.manifest().assets)).toEqual(['app.css', 'img/café.svg', 'é/a.png'])
})

test('extensions in upper case give what those in lower case give', async () => {
  const files = {
    'assets/ed.ts': 'import "./lib/view"; import "./lib/look.scss"; export const a: number = 1',
    'assets/lib/view.tsx': 'const b: string = "view"; log(b)',
    'assets/lib/look.scss': '$a: 1px; a { top: $a }',
    'assets/Main.css': '/*= require lib/c */ b { top: 0 }',
    'assets/lib/c.css': 'c { top: 0 }',
    'assets/app.js': '//= require lib/b\n//= require_tree ./tree',
    'assets/lib/b.js': 'log("b")',
    'assets/tree/d.js': 'log("d")',
  }
  const inUpperCase = (text) => text.replace(/\.(tsx?|s?css|js)(?="|$)/g, (extension) => extension.toUpperCase())
  const usual = project(files)
  const upper = project(Object.fromEntries(Object.entries(files).map((entry) => entry.map(inUpperCase))))
  await Promise.all([usual.write(), upper.write()])
  expect(upper.manifest()).toEqual(usual.manifest())
  const { server } = await upper.serve('production', { written: true })
  expect(server.assets.stylesheetTag('Main.CSS')).toBe(server.assets.stylesheetTag('Main'))
})

test("verify finds unknown names in each of Liquid's forms", async () => {
  const forms = (name) => [
    `{% asset_url '${name}' %}`,
    `{%- asset_url img/${name} -%}`,
    `{{ '${name}' | asset_url }}`,
    `{{- "${name}" | img: alt: 'x' }}`,
    `{% assign url = '${name}' | asset_path %}`,
    `{% echo '${name}' | asset_url %}`,
  ]
  const view = [
    ...forms('gone.png'),
    ...forms('a.png'),
    '{% asset_url post.image %}',
    "{{ 'x' | append: y | asset_url }}",
  ].join('\n')
  const app = project({ 'assets/a.png': '', 'assets/img/a.png': '', 'views/home.liquid': view })
  await app.write()
  expect((await verify({ root: app.root, views: 'views' })).faults.map(({ line }) => line)).toEqual([1, 2, 3, 4, 5, 6])
})

describe('decomposed accents on disk', () => {
  const SOURCES = {
    'assets/café.js': `import './é/thé.ts'; import './é/thé.css'; import url from './é/été.svg'; import data from './é/né.json'
      log(url, data, import.meta.glob('./é/*.ts'), import('./é/après.js'), new URL('./é/été.svg', import.meta.url))
      log(import('./é/forêt/' + window.a + '.js'), new URL(\`./é/\${window.a}.svg\`, import.meta.url))
      log(import.meta.glob(['./*.js', '!./tâche.js'], { base: './é' }))
      new Worker(new URL('./é/tâche.js', import.meta.url), { type: 'module' })`,
    'assets/typé.ts': "import 'é/thé'; import raw from './é/été.svg?raw'; export const a: string = raw",
    'assets/classé.js': '//= require é/vieux\n//= require_tree ./é/forêt',
    'assets/stylé.scss': '@use "é/pièce"; a { top: url(é/été.svg) }',
    'assets/légère.css': '@import "./é/thé.css";',
    'assets/components/entrée.js': 'export default () => log("entrée")',
    'assets/moins.less': '@import "é/pièce"; @import "@/é/thé.css";',
    'assets/aliasé.js': `import '@/é/thé'; import '@/é/après.js'; import 'later'; import '/assets/é/vieux.js'; import 'côté'
      import styles from './é/clé.module.css'; log(styles, import.meta.glob(['/assets/é/forêt/*.js', '@/é/forêt/*.js']))`,
    'assets/é/clé.module.css': '.a { top: 0 }',
    'assets/é/pièce.less': 'u { top: 0 }',
    'privé/côté.js': 'log("côté")',
    'privé/né.svg': '<svg/>',
    'reçus/reçu.txt': 'reçu',
    'assets/é/thé.ts': 'export const tea: number = 1; log("thé")',
    'assets/é/thé.css': 'b { top: url(été.svg) }',
    'assets/é/_pièce.scss': 'i { top: 0 }',
    'assets/é/après.js': 'export default "après"',
    'assets/é/tâche.js': 'import "./thé.ts"',
    'assets/é/vieux.js': 'log("vieux")',
    'assets/é/forêt/hêtre.js': 'log("hêtre")',
    'assets/é/né.json': '{ "a": 1 }',
    'assets/é/été.svg': '<svg/>',
  }
  const config = {
    paths: ['assets', 'privé'],
    static: ['...', './reçus/reçu.txt', './reçus/*.txt'],
    alias: { '@': './assets', later: './assets/é/après.js' },
    components: 'components/**',
    bundles: {
      '...': true,
      'mêlé.js': { files: ['é/thé.ts', 'é/après.js'], format: 'module' },
      'isolé.js': { files: ['é/après.js'], format: 'iife' },
    },
  }
  const spelled = (form, folder = '') => {
    const files = Object.entries(SOURCES).map(([name, text]) => [(folder + name).normalize(form), text])
    const app = project(Object.fromEntries(files), config).install('less')
    return { app, root: app.path(folder.normalize(form)) }
  }

  test.each(['', 'mön projet/'])('give the release that composed ones give, in the folder "%s"', async (folder) => {
    const [usual, decomposed] = [spelled('NFC'), spelled('NFD', folder)]
    await usual.app.write()
    await decomposed.app.write({ root: decomposed.root })
    const manifest = JSON.parse(readFileSync(join(decomposed.root, 'public/assets/manifest.json'), 'utf8'))
    expect(manifest).toEqual(usual.app.manifest())
  })

  test('a name with a decomposed accent finds a composed file', async () => {
    const files = Object.entries(SOURCES).map(([name, text]) => [name, text.normalize('NFD')])
    await project(Object.fromEntries(files), config).install('less').write()
  })

  test('build in development', async () => {
    const { app, root } = spelled('NFD', 'mön projet/')
    const { get } = await app.serve('development', { root })
    for (const name of [
      'café.js',
      'typé.js',
      'classé.js',
      'stylé.css',
      'légère.css',
      'mêlé.js',
      'isolé.js',
      'aliasé.js',
    ]) {
      const response = await get(`/assets/${name}`)
      expect(response.status, await response.text()).toBe(200)
    }
  })
})

describe('a name that cannot be a file in a release', () => {
  const CASES = [
    ['a static file', { 'assets/img\\logo.svg': '<svg/>' }, {}, 'assets/img\\logo.svg'],
    ['a folder', { 'assets/a\\b/logo.svg': '<svg/>' }, {}, 'assets/a\\b/logo.svg'],
    ['a drive letter', { 'assets/c:logo.svg': '<svg/>' }, {}, 'assets/c:logo.svg'],
    ['a url()', { 'assets/app.css': 'a { top: url(../art/a%5Cb.svg) }', 'art/a\\b.svg': '<svg/>' }, {}, 'art/a\\b.svg'],
    ['a script', { 'assets/a\\b.js': 'log(1)' }, {}, 'a\\b.js'],
    ['a module', { 'assets/c:b.js': 'export default 1' }, {}, 'c:b.js'],
    ['a key of bundles', { 'assets/a.js': 'log(1)' }, { bundles: { 'c:a.js': ['a.js'] } }, 'c:a.js'],
  ] as const

  test.each(CASES)('is refused before anything is written: %s', async (_kind, files, config, named) => {
    const app = project(files, config)
    expect(await app.failure()).toContain(named)
    expect(existsSync(app.path('public'))).toBe(false)
  })

  test.each(CASES.slice(0, -1))('is an error in development: %s', async (_kind, files, config, named) => {
    const { text } = await project(files, config).serve('development')
    expect(await text('/')).toContain(JSON.stringify(named).slice(1, -1))
  })

  test('is fine for a module that is only bundled', async () => {
    const app = project({
      'assets/app.js': 'import "./lib/c:a.js"; import "../c:b.js"',
      'assets/lib/c:a.js': 'log(1)',
      'c:b.js': 'log(2)',
    })
    await app.write()
    expect(await (await app.serve('development')).text('/')).not.toContain('Rename')
  })
})

test('what archives and systems leave behind is skipped, by default and by globs', async () => {
  const clutter = `__MACOSX/a.png img/__MACOSX/img/._a.png img/Icon\r img/Desktop.ini img/thumbs.db img/ehthumbs.db
    img/a.png:Zone.Identifier img/@eaDir/a.png/thumb.jpg $RECYCLE.BIN/a.png lost+found/a.png img/PaxHeaders.12/a.png
    pax_global_header img/~$offer.docx lib/__MACOSX/b.js`.split(/[ \n]+/)
  const files = {
    ...Object.fromEntries(clutter.map((name) => [`assets/${name}`, 'log("clutter")'])),
    'assets/img/a.png': '',
    'assets/lib/a.js': 'log("a")',
    'assets/tree.js': '//= require_tree ./lib',
    'assets/glob.js': 'import.meta.glob("./lib/**/*.js", { eager: true }); export {}',
  }
  for (const config of [{}, { static: ['**/*.png', 'img/**'] }]) {
    const app = project(files, config)
    await app.write()
    expect(Object.keys(app.manifest().assets)).toEqual(['glob.js', 'img/a.png', 'tree.js'])
    expect(app.read('tree.js') + app.read('glob.js')).not.toContain('clutter')
  }
})

test('module entries may have names that differ only in case', async () => {
  const app = project({
    'assets/counter.js': 'log("lower"); export {}',
    'assets/Counter.ts': 'log("upper"); export {}',
  })
  expect(await app.build('counter.js')).toContain('lower')
  expect(app.read('Counter.js')).toContain('upper')
  const { text } = await app.serve('development')
  for (const [name, word] of Object.entries({ counter: 'lower', Counter: 'upper' })) {
    const [, own] = /export \* from "\.\/(.*?)"/.exec(await text(`/assets/${name}.js`))
    expect(await text(`/assets/${own}`)).toContain(word)
  }

  const fixed = (file) => ({ files: [file], fingerprint: false })
  app.config = { bundles: { 'a.js': fixed('counter.js'), 'A.js': fixed('Counter.ts') } }
  expect(await app.failure()).toMatch(/a\.js.*A\.js|A\.js.*a\.js/)
})
