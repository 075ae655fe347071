import { expect, test } from 'vitest'
import { loadAssets } from '../../src/index.ts'
import { DRAWINGS } from '../support/drawings.ts'
import { project } from '../support/project.ts'

async function helpersFor(files, config?) {
  const named = Object.entries(files).map(([name, content]) => [`assets/${name}`, content])
  const app = project(Object.fromEntries(named), config)
  await app.write()
  return loadAssets({ root: app.root, config, mode: 'production' })
}
const idsIn = (html) => [...html.matchAll(/ id="([^"]+)"/g)].map(([, id]) => id)
const ICON = '<svg class="own" width="24" height="12" fill="none"><path d="M0 0h9"/></svg>'

test.each([
  [undefined, 'class="own" width="24" height="12" fill="none" viewBox="0 0 24 12" aria-hidden="true"'],
  [{ class: ['a', false], width: 8 }, 'fill="none" viewBox="0 0 24 12" aria-hidden="true" class="own a" width="8"'],
  [{ class: false, width: false, fill: null, viewbox: '1 1 2 2' }, 'aria-hidden="true" viewbox="1 1 2 2"'],
])('the attributes %j are merged onto the root', async (attributes, expected) => {
  const assets = await helpersFor({ 'a.svg': ICON })
  expect(assets.svgTag('a', attributes)).toBe(`<svg ${expected}><path d="M0 0h9"></path></svg>`)
})

test.each([
  [{ aria: { label: '"A" <b>' } }, '<svg role="img" aria-label="&quot;A&quot; &lt;b&gt;"></svg>'],
  [{ 'aria-labelledby': 'caption' }, '<svg role="img" aria-labelledby="caption"></svg>'],
  [{ title: '</svg>' }, '<svg role="img"><title>&lt;/svg&gt;</title></svg>'],
  [{ aria: { hidden: false } }, '<svg role="img" aria-hidden="false"></svg>'],
  [{ 'aria-label': '' }, '<svg aria-hidden="true" aria-label=""></svg>'],
])('with %j, screen readers get what the call says', async (attributes, expected) => {
  const assets = await helpersFor({ 'a.svg': '<svg aria-hidden="true"/>' })
  expect(assets.svgTag('a.svg', attributes)).toBe(expected)
})

test('each use has its own ids, and every kind of reference follows them', async () => {
  const assets = await helpersFor({
    'a.svg': `<svg id="Layer_1" aria-describedby="d outer"><desc id="d"/><mask id="m é"/><path id="fff" mask="url('#m%20%C3%A9')"/>
      <use xlink:href="#fff"/><set id="a" begin="0.5s; a.end+1s"/><symbol id="home"/><style>#fff { fill: #fff }</style></svg>`,
  })
  const html = assets.svgTag('a')
  const [desc, mask, path, set, ...rest] = idsIn(html)
  expect(rest).toEqual(['home'])
  expect(html).toContain(`aria-describedby="${desc} outer"`)
  expect(html).toContain(`mask="url(&#39;#${mask}&#39;)"`)
  expect(html).toContain(`xlink:href="#${path}"`)
  expect(html).toContain(`begin="0.5s; ${set}.end+1s"`)
  expect(html).toMatch(new RegExp(`<style>#${path}:where\\(.*\\{ fill: #fff \\}`))
  expect(idsIn(assets.svgTag('a'))).not.toContain(desc)
})

test('an id from the caller makes the output constant', async () => {
  const assets = await helpersFor({ 'a.svg': DRAWINGS.figma })
  expect(assets.svgTag('a', { id: 'one' })).toBe(assets.svgTag('a', { id: 'one' }))
  expect(new Set(idsIn(assets.svgTag('a', { id: 'one' }) + assets.svgTag('a', { id: 'two' }))).size).toBe(6)
})

test('in a build, the ids differ between uses and not between builds', async () => {
  const files = {
    'assets/a.svg': DRAWINGS.figma,
    'assets/page.js.eta': `log('<%~ (assets.svgTag('a') + assets.svgTag('a')).replaceAll('\\n', '') %>')`,
  }
  const html = await project(files).build('page.js')
  expect(new Set(idsIn(html)).size).toBe(4)
  expect(await project(files).build('page.js')).toBe(html)
})

test("editors' data, scripts and handlers are left out", async () => {
  const assets = await helpersFor({
    'a.svg': DRAWINGS.illustrator,
    'b.svg': DRAWINGS.inkscape,
    'c.svg': '<svg onload="a()"><script>if (1) b()</script></svg>',
  })
  expect(assets.svgTag('a') + assets.svgTag('b')).not.toMatch(/<[?!]|\]>|ns_svg|inkscape|sodipodi|metadata|style/i)
  expect(assets.svgTag('c')).toBe('<svg aria-hidden="true"></svg>')
})

test.each(['latin1', 'utf16le'] as const)('a file in %s keeps its text', async (encoding) => {
  const start = encoding === 'latin1' ? '<?xml version="1.0" encoding="iso-8859-1"?>' : '\ufeff'
  const assets = await helpersFor({ 'a.svg': Buffer.from(`${start}<svg><text>é &#233; &lt;</text></svg>`, encoding) })
  expect(assets.svgTag('a')).toContain('<text>é é &lt;</text>')
})

test('a reference to another asset works from the page', async () => {
  const assets = await helpersFor({ 'i/a.svg': '<svg><use href="../b.svg#x"/></svg>', 'b.svg': '<svg/>' })
  expect(assets.svgTag('i/a')).toContain(`href="${assets.url('b.svg')}#x"`)
})

test('a file that is no SVG is an error', async () => {
  const assets = await helpersFor({ 'a.svg': '<html><svg/></html>' })
  expect(() => assets.svgTag('a')).toThrow('"a.svg" has no <svg> as its root')
})

test.each([[[]], [['bootstrap-icons/icons/bag-x.svg']]])(
  "beside %j, the error for a package's icon gives the entry that publishes it",
  async (others) => {
    const name = 'bootstrap-icons/icons/bag.svg'
    const app = project({ 'assets/a.txt': '', 'package.json': '{}' }).install('bootstrap-icons')
    const load = (list) => loadAssets({ root: app.root, config: { static: list }, mode: 'development' })
    const before = await load(['...', ...others])
    expect(() => before.source(name)).toThrow(`static: ["...", "${name}"]`)
    expect((await load(['...', name])).source(name)).toContain('bi-bag')
  },
)

test("a title takes the place of the file's own", async () => {
  const assets = await helpersFor({ 'a.svg': '<svg><title>Own</title><g><title>Part</title></g></svg>' })
  expect(assets.svgTag('a', { title: 'Given' }).match(/(?<=<title>)\w+/g)).toEqual(['Given', 'Part'])
  expect(assets.svgTag('a').match(/(?<=<title>)\w+/g)).toEqual(['Own', 'Part'])
})
