import fastifyStatic from '@fastify/static'
import Fastify from 'fastify'
import { expect, onTestFinished, test } from 'vitest'
import { pages } from '../../src/plugins/index.ts'
import { useBrowser } from '../support/browser.ts'
import { project, runScripts } from '../support/project.ts'

const visit = useBrowser()
const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="5"/>'
const block = (head, body = '') => `<!-- assets: ${head} -->${body}<!-- end -->`
const site = (files, options?) => project(files, { prefix: '/', plugins: [pages(options)] })
const onePage = (html, files = {}) =>
  site({ 'assets/index.html': html, 'assets/js/a.js': 'log("a")', 'assets/js/b.ts': 'log("b" as string)', ...files })

const example = {
  'assets/index.html': `<!doctype html><title>Home</title>
    ${block('bundle css/site.css', '<link rel="stylesheet" href="css/a.css"><link rel="stylesheet" href="/css/b.css">')}
    ${block('bundle js/app.js', '<script src="js/a.js"></script><script src="js/b.js"></script>')}
    ${block('remove production', '<script>seen.push("debug")</script>')}
    <script type="text/typescript">const word: string = "<\\/script>"; seen.push(word)</script>
    ${block('bundle js/m.js', '<script type="module" src="js/m1.js"></script><script type="module" src="js/m2.js"></script>')}
    <img src="logo.svg"><a href="docs/about.html">About</a>`,
  'assets/_layout.html.eta': `<!doctype html><title><%= it.title %></title>
    ${block('bundle js/app.js', '<script src="js/a.js"></script><script src="js/b.js"></script>')}<%~ it.body %>`,
  'assets/docs/about.html.eta': `<% layout('../_layout.html', { title: 'A & B' }) %><%~ assets.imageTag('logo.svg') %>`,
  'assets/css/a.css': 'a { color: rgb(1, 2, 3) }',
  'assets/css/b.scss': '$top: 4px; a { top: $top }',
  'assets/js/a.js': 'var seen = ["a"]',
  'assets/js/b.ts': 'seen.push("b" as string)',
  'assets/js/m1.js': 'import word from "./word.js"; seen.push(word)',
  'assets/js/m2.js': 'seen.push("m2")',
  'assets/js/word.js': 'export default "m1"',
  'assets/logo.svg': svg,
}

async function browse(url, seen) {
  const { page, problems } = await visit(url)
  const style = 'getComputedStyle(document.links[0])'
  const home = `[seen, ${style}.color, ${style}.top, document.images[0].naturalWidth]`
  expect(await page.evaluate(home)).toEqual([seen, 'rgb(1, 2, 3)', '4px', 7])
  await page.click('a')
  await page.waitForURL(/about/)
  expect(await page.evaluate('[document.title, seen, document.images[0].naturalWidth]')).toEqual([
    'A & B',
    ['a', 'b'],
    7,
  ])
  return problems.filter((problem) => !problem.includes('/_live/events'))
}

test('a written site works from a plain static server', async () => {
  const app = site(example)
  await app.write()
  expect(app.tree().filter((name) => /html(\.map)?$/.test(name))).toEqual(['docs/about.html', 'index.html'])
  expect(app.read('index.html')).toContain(`src="/${app.file('js/app.js')}" integrity=`)
  const server = Fastify({ forceCloseConnections: true }).register(fastifyStatic, { root: app.path('public/assets') })
  onTestFinished(() => server.close())
  const url = await server.listen({ host: '127.0.0.1', port: 0 })
  expect(await browse(url, ['a', 'b', '</script>', 'm1', 'm2'])).toEqual([])
})

test.each(['/', '/assets'])('the development server shows the pages under %s, and follows edits', async (prefix) => {
  const app = project(example, { prefix, plugins: [pages()] })
  const { url, text } = await app.serve('development')
  const top = url + prefix.replace(/\/$/, '')
  expect(await browse(`${top}/index.html`, ['a', 'b', 'debug', '</script>', 'm1', 'm2'])).toEqual([])
  app.edit({ 'assets/new.html': '<p>new' })
  await expect.poll(() => text(`${top}/new.html`)).toBe('<p>new')
})

test('a cached page follows the fingerprints of its assets', async () => {
  const app = onePage(`${block('bundle all.js', '<script src="js/a.js"></script>')}<img src="a.svg">`, {
    'assets/a.svg': svg,
  })
  await app.write()
  const html = await app.edit({ 'assets/js/a.js': 'log("A")' }).build('index.html')
  expect([html.includes(app.file('all.js')), runScripts([app.read('all.js')]).logged]).toEqual([true, ['A']])
  expect(await app.edit({ 'assets/a.svg': `${svg} ` }).build('index.html')).toContain(app.file('a.svg'))
})

test('blocks insert, remove and go by mode, and all else stays as written', async () => {
  const kept = `<P CLASS=x><!-- end --><textarea>${block('remove', 'x')}</textarea><script>"${block('remove')}"</script>`
  const app = onePage(
    kept + block('remove', 'gone') + block('remove development', 'stays') + block('insert js/a.js', 'old'),
  )
  const html = await app.build('index.html')
  expect(html.replace(/ integrity="[^"]+"/, '')).toBe(`${kept}stays<script src="/${app.file('js/a.js')}"></script>`)
})

test('a bundle keeps the attributes that its tags share, and may take over the name of one of its files', async () => {
  const tags =
    '<script defer id="a" data-x="&quot;" src="js/a.js?v=1"></script><script defer data-x=\'"\' src="app.js"></script>'
  const app = onePage(block('bundle app.js', tags), { 'assets/app.js': 'log("app")' })
  expect(await app.run('app.js')).toEqual(['a', 'app'])
  expect(app.read('index.html')).toMatch(/^<script src="[^"]+" integrity="[^"]+" defer data-x="&quot;"><\/script>$/)
})

test('URLs in plain HTML get their fingerprints, below a base too', async () => {
  const others = '<a href="https://example.com/a b.svg"></a><a href="/api/x.json"></a><a href="#top"></a>'
  const html = `<img srcset="/a%20b.svg, ../../c.svg 2x"><svg><use xlink:href="c.svg#i"/></svg>${others}`
  const files = {
    'assets/www/x/p.html': html,
    'assets/www/a b.svg': svg,
    'assets/c.svg': svg,
    'assets/www/_p.html': '',
  }
  const app = site(files, { base: 'www' })
  const built = await app.build('x/p.html')
  const [a, c] = ['www/a b.svg', 'c.svg'].map((name) => `/${encodeURI(app.file(name))}`)
  expect(built).toBe(`<img srcset="${a}, ${c} 2x"><svg><use xlink:href="${c}#i"/></svg>${others}`)
  expect(app.tree().filter((name) => name.endsWith('.html'))).toEqual(['x/p.html'])
})

test('files chooses the pages, and other HTML stays a static file', async () => {
  const app = site({ 'assets/a.html': 'a', 'assets/b.html': 'b' }, { files: '!b.html' })
  await app.write()
  expect([app.file('a.html'), app.file('b.html')]).toEqual(['a.html', expect.stringMatching(/^b-\w+\.html$/)])
})

const a = '<script src="js/a.js"></script>'
test.each([
  ['<!-- assets: remove -->', 'not closed'],
  [block('remove', block('remove')), 'do not nest'],
  [block('bundel a.js'), 'cannot understand'],
  [block('remove prod'), 'cannot understand'],
  [block('bundle x', a), 'must end in .js or .css'],
  [block('bundle x.js'), 'is empty'],
  [block('bundle x.js', '<script>1</script>'), 'only <script src>'],
  [block('bundle x.css', a), 'only <link'],
  [block('bundle x.js', '<script src="js/no.js"></script>'), 'cannot find "js/no.js"'],
  [block('bundle x.js', '<script src="//example.com/a.js"></script>'), 'no file of this site'],
  [block('bundle x.js', `${a}<script defer src="js/b.js"></script>`), '"defer" differs'],
  [block('bundle x.js', a) + block('bundle x.js', '<script src="js/b.js"></script>'), 'has other files'],
  [block('insert js/no.js'), 'js/no.js'],
  ['<script type="text/typescript">let a: = 1</script>', 'index.html:2:39'],
])('a mistake is named with its line: %s', async (html, message) => {
  const failure = await onePage(`<p>\n${html}`).failure()
  expect(failure).toContain(message)
  expect(failure).toContain('assets/index.html:2:')
})

test('bad options are refused', () => {
  expect(() => pages({ file: 'a' } as never)).toThrow('no option "file"')
  expect(() => pages({ files: 1 } as never)).toThrow('"files" must be')
})
