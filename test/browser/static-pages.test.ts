import fastifyStatic from '@fastify/static'
import Fastify from 'fastify'
import { expect, onTestFinished, test } from 'vitest'
import { pages } from '../../src/plugins/index.ts'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="5"/>'
const block = (head, body = '') => `<!-- assets: ${head} -->${body}<!-- end -->`
const site = (files, options?) => project(files, { prefix: '/', plugins: [pages(options)] })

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
  return problems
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
