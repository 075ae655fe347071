import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { verify } from '../../src/index.ts'
import { project } from '../support/project.ts'

const withHashHidden = (text) => text.replace(/-[\da-f]{16}\./g, '-HASH.')
const others = {
  'assets/img/a.png': 'a',
  'assets/img/b c.png': 'b',
  'assets/img/a&b.png': 'c',
  'assets/app.css': 'a { top: 0 }',
}

test.each([
  [
    'site.webmanifest',
    '{ "start_url": "img/a.png", "icons": [{ "src": "img/a.png?v=1" }] }',
    '{ "start_url": "img/a.png", "icons": [{ "src": "img/a-HASH.png?v=1" }] }',
  ],
  [
    'pwa/manifest.json',
    '{"icons":[{"src":"\\/assets\\/img\\/a.png"}]}',
    '{"icons":[{"src":"/assets/img/a-HASH.png"}]}',
  ],
  [
    'browserconfig.xml',
    '<tile><square150x150logo src="img/a.png"/></tile>',
    '<tile><square150x150logo src="img/a-HASH.png"/></tile>',
  ],
  [
    'img/x.svg',
    '<svg><image xlink:href="a.png"/><image href="a&amp;b.png"/></svg>',
    '<svg><image xlink:href="a-HASH.png"/><image href="a%26b-HASH.png"/></svg>',
  ],
  [
    'x.svg',
    '<svg><style><![CDATA[a{fill:url(img/a.png#p)}]]></style><g style="mask:url(&quot;img/a.png&quot;)" fill="url(#p)"/></svg>',
    '<svg><style><![CDATA[a{fill:url(img/a-HASH.png#p)}]]></style><g style="mask:url(&quot;img/a-HASH.png&quot;)" fill="url(#p)"/></svg>',
  ],
  [
    'x.svg',
    '<?xml-stylesheet href="app.css"?><svg><!-- <image href="img/a.png"/> --></svg>',
    '<?xml-stylesheet href="app-HASH.css"?><svg><!-- <image href="img/a.png"/> --></svg>',
  ],
  [
    'x.html',
    '<link rel=stylesheet href=app.css><img srcset="img/a.png 1x, ./img/b%20c.png 2x"><a href="about">',
    '<link rel=stylesheet href=app-HASH.css><img srcset="img/a-HASH.png 1x, ./img/b%20c-HASH.png 2x"><a href="about">',
  ],
  [
    'x.html',
    '<base href="/"><img src="img/a.png"><a href="/assets/img/a.png">',
    '<base href="/"><img src="img/a.png"><a href="/assets/img/a-HASH.png">',
  ],
  [
    'v/x.css',
    '@import "../app.css"; a{top:URL( "../img/a.png" )}',
    '@import "../app-HASH.css"; a{top:URL( "../img/a-HASH.png" )}',
  ],
  [
    'x.mjs',
    'import "./app.css"; new URL("./img/a.png", import.meta.url); log("./img/a.png")',
    'import "./app-HASH.css"; new URL("./img/a-HASH.png", import.meta.url); log("./img/a.png")',
  ],
  [
    'x.gltf',
    '{"images":[{"uri":"img/a.png"},{"uri":"data:,"}]}',
    '{"images":[{"uri":"img/a-HASH.png"},{"uri":"data:,"}]}',
  ],
  [
    'x.m3u8',
    '#EXTM3U\r\n#EXT-X-MAP:URI="img/a.png"\r\nimg/a.png\r\n',
    '#EXTM3U\r\n#EXT-X-MAP:URI="img/a-HASH.png"\r\nimg/a-HASH.png\r\n',
  ],
  [
    'x.vtt',
    'WEBVTT\n\n00:00.000 --> 00:01.000\nimg/a.png#xywh=0,0,1,1',
    'WEBVTT\n\n00:00.000 --> 00:01.000\nimg/a-HASH.png#xywh=0,0,1,1',
  ],
])('the references in %s are rewritten: %s', async (name, source, built) => {
  const app = project({ ...others, [`assets/${name}`]: source }, { static: ['...', name] })
  expect((await app.write()).warnings).toEqual([])
  expect(withHashHidden(app.read(name))).toBe(built)
})

test('a new icon gives the manifest that names it a new URL', async () => {
  const app = project({ 'assets/site.webmanifest': '{"icons":[{"src":"a.png"}]}', 'assets/a.png': '1' })
  await app.write()
  const before = app.file('site.webmanifest')
  expect(await app.edit({ 'assets/a.png': '2' }).build('site.webmanifest')).toContain(app.file('a.png'))
  expect(app.file('site.webmanifest')).not.toBe(before)
})

test('files with fixed names that name each other stay byte for byte', async () => {
  const files = { 'assets/kit/a.css': 'a { top: url(./b.png) }\r\n', 'assets/kit/b.png': 'b' }
  const app = project(files, { static: { files: 'kit/**', fingerprint: false } })
  expect(await app.build('kit/a.css')).toBe(files['assets/kit/a.css'])
})

test('pages that link to each other get URLs that change together', async () => {
  const app = project({
    'assets/a.html': '<a href="b.html"></a><a href="a.html#top"></a>',
    'assets/b.html': '<a href="a.html"></a><img src="c.png">',
    'assets/c.png': '1',
  })
  await app.write()
  const before = app.file('a.html')
  await app.edit({ 'assets/c.png': '2' }).write()
  expect(app.file('a.html')).not.toBe(before)
  expect(app.read('a.html')).toBe(`<a href="${app.file('b.html')}"></a><a href="${app.file('a.html')}#top"></a>`)
  expect(app.read('b.html')).toBe(`<a href="${app.file('a.html')}"></a><img src="${app.file('c.png')}">`)
  expect((await verify({ root: app.root })).faults).toEqual([])
})

test.each([
  ['img/aa.png', /cannot find "img\/aa.png".*"img\/a.png"/s],
  ['/img/a.png', /rewriteRootUrls/],
  ['prod.env', /not published/],
])('a manifest that names %s gets a warning at its line', async (src, expected) => {
  const files = { ...others, 'assets/prod.env': '', 'assets/site.webmanifest': `{ "icons": [\n{ "src": "${src}" }] }` }
  const { warnings } = await project(files, { static: ['...', '!prod.env'] }).write()
  expect(warnings).toMatchObject([{ location: { file: 'assets/site.webmanifest', line: 2 } }])
  expect(`${warnings[0].message} ${warnings[0].hint}`).toMatch(expected)
})

test('a page in a legacy encoding keeps its other bytes', async () => {
  const app = project({ 'assets/x.html': Buffer.from('é<img src="a.png">', 'latin1'), 'assets/a.png': '' })
  await app.write()
  expect(readFileSync(app.path(`public/assets/${app.file('x.html')}`), 'latin1')).toBe(
    `é<img src="${app.file('a.png')}">`,
  )
})

test.each([
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le')],
  ['UTF-16', (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16()],
  ['ISO-8859-1', (text) => Buffer.from(text, 'latin1')],
])('an SVG in %s is published as one in UTF-8 would be', async (label, encode) => {
  const svg = (encoding) =>
    `<?xml version="1.0" encoding="${encoding}"?><svg width="7" height="5"><title>é</title><image href="a.png"/></svg>`
  const app = project({ 'assets/x.svg': encode(svg(label)), 'assets/y.svg': svg('UTF-8'), 'assets/a.png': '' })
  expect(await app.build('x.svg')).toBe(app.read('y.svg'))
  expect(app.manifest().assets['x.svg']).toMatchObject({ width: 7, height: 5 })
})
