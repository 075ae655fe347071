import { expect, test } from 'vitest'
import { pages } from '../../src/plugins/index.ts'
import { project, runScripts } from '../support/project.ts'

const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="5"/>'
const block = (head, body = '') => `<!-- assets: ${head} -->${body}<!-- end -->`
const site = (files, options?) => project(files, { prefix: '/', plugins: [pages(options)] })
const onePage = (html, files = {}) =>
  site({ 'assets/index.html': html, 'assets/js/a.js': 'log("a")', 'assets/js/b.ts': 'log("b" as string)', ...files })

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
