import { expect, test } from 'vitest'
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
