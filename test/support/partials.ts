// A site whose partials bring their own assets, under a CSP of nonces alone.

import { writeFileSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { startApp } from './frameworks.ts'
import { project } from './project.ts'

// A second run of this script would throw.
const element = (name, version) => `import { note } from './_note.js'
  note('${name} ${version}')
  customElements.define('x-${name}', class extends HTMLElement { connectedCallback() { this.textContent = '${name} ${version}' } })`

export const LIBRARIES = {
  script: '',
  Turbo: 'import "@hotwired/turbo"',
  'htmx 2': 'import htmx from "htmx2"; htmx.config.includeIndicatorStyles = false',
  'htmx 4': 'import "htmx.org"',
}

export function partialsSite(library = 'script') {
  return project(
    {
      'assets/app.js': `${LIBRARIES[library]}\nimport { note } from '../views/components/_note.js'; note('app')`,
      'assets/app.css': 'x-picker { color: rgb(9, 9, 9); margin-top: 1px }',
      'views/components/_note.js': 'export const note = (text) => (window.ran ??= []).push(text)',
      'views/components/_own.js': 'window.own = true',
      'views/components/other.js': 'import "./_own.js"',
      'views/components/picker.js': `import './_own.js'\n${element('picker', 1)}`,
      'views/components/picker.scss': 'x-picker { color: rgb(1, 0, 0) } .both { z-index: 1 }',
      'views/components/tabs.js': element('tabs', 1),
      'views/components/tabs.css': '.both { z-index: 2 }',
    },
    { paths: ['assets', 'views'], components: 'components/**', compress: false },
  ).install('@hotwired/turbo', 'htmx2', 'htmx.org')
}

export const NEXT_RELEASE = {
  'views/components/picker.js': element('picker', 2),
  'views/components/picker.scss': 'x-picker { color: rgb(2, 0, 0) }',
  'views/components/fresh.js': element('fresh', 2),
}

export const picker = (assets) => `${assets.use('components/picker')}<x-picker class="both"></x-picker>`
export const tabs = (assets) => `${assets.use('components/tabs')}<x-tabs class="both"></x-tabs>`

/** The body comes first, as in Eta. Turbo's progress bar needs the meta tag. */
export function layout(assets, body) {
  const styles = assets.stylesheetTag('app')
  const nonce = `<meta name="csp-nonce" content="${/nonce="([^"]+)"/.exec(styles)?.[1]}">`
  return `<!doctype html><html><head><meta charset="utf-8"><link rel="icon" href="data:,">${nonce}
    ${styles}${assets.scriptTag('app')}</head><body>${body}</body></html>`
}

const turboStream = (html) => ({
  headers: { 'content-type': 'text/vnd.turbo-stream.html' },
  body: `<turbo-stream action="update" target="slot"><template>${html}</template></turbo-stream>`,
})

const START = `<div id="slot"></div>
  <button id="fragment" hx-get="/fragment" hx-target="#slot">Fragment</button>
  <button id="select" hx-get="/page" hx-select="#frame" hx-target="#slot">Select</button>
  <a id="visit" href="/page">Visit</a> <a id="stream" href="/stream" data-turbo-stream>Stream</a>
  <turbo-frame id="frame"><a id="in-frame" href="/page">Frame</a></turbo-frame>`

export const PARTIAL_ROUTES = {
  '/start': (assets) => ({ body: layout(assets, START) }),
  '/page': (assets) => ({
    body: layout(
      assets,
      `<turbo-frame id="frame">${tabs(assets)}${picker(assets)}${picker(assets)}</turbo-frame>${START}`,
    ),
  }),
  '/fragment': (assets) => ({ body: tabs(assets) + picker(assets) + picker(assets) }),
  '/stream': (assets) => turboStream(tabs(assets) + picker(assets) + picker(assets)),
}

export const fetchInto = (path) =>
  `fetch('${path}').then((reply) => reply.text()).then((html) => { slot.innerHTML = html })`

/** The ways in which a fragment gets into a page: the library, and the code that starts it. */
export const WAYS = {
  'a script': ['script', `void ${fetchInto('/fragment')}`],
  'htmx 2': ['htmx 2', 'fragment.click()'],
  'htmx 4': ['htmx 4', 'fragment.click()'],
  "htmx's selection from a whole page": ['htmx 2', 'select.click()'],
  'a Turbo frame': ['Turbo', 'document.querySelector("#in-frame").click()'],
  'a Turbo stream': ['Turbo', 'stream.click()'],
  'a Turbo visit': ['Turbo', 'visit.click()'],
}

/** The picker's text, colour, margin and z-index, which come from its script, its stylesheet, the layout's and the tabs'. */
export const PICKER = `(() => {
  const picker = document.querySelector('x-picker')
  const style = picker && getComputedStyle(picker)
  return picker && [picker.textContent, style.color, style.marginTop, style.zIndex]
})()`
export const WORKING = ['picker 1', 'rgb(1, 0, 0)', '1px', '2']
export const OWN_LINKS = `[...document.querySelectorAll('link[rel=stylesheet]')].map((link) =>
  link.parentNode.localName + ' ' + link.href.replace(/.*[~/]|(-\\w{16})?\\.css.*/g, ''))`

export const SECURE = { before: ['security for fragments'], routes: PARTIAL_ROUTES }

/** `open(url)` returns a tab with `evaluate`, and with `problems` if its browser reports them. */
export function testFragments(open, frameworks) {
  const poll = (tab, code) => expect.poll(() => tab.evaluate(code))

  describe.each(frameworks)('on %s', (framework) => {
    describe.each(['development', 'production'])('in %s', (mode) => {
      test.each(Object.keys(WAYS))('a fragment that comes by %s loads its assets once, and they stay', async (way) => {
        const [library, start] = WAYS[way]
        const tab = await open(`${(await startApp(framework, partialsSite(library), mode, SECURE)).url}/start`)
        expect(await tab.evaluate(`[ran, ${OWN_LINKS}]`)).toEqual([['app'], ['head app']])
        await tab.evaluate(`(window.stayed = true) && ${start}`)
        await poll(tab, PICKER).toEqual(WORKING)

        await tab.evaluate(`document.body.replaceChildren(Object.assign(document.createElement('p'), { id: 'slot' }))`)
        await tab.evaluate(`void ${fetchInto('/fragment')}`)
        await poll(tab, PICKER).toEqual(WORKING)
        await poll(tab, '[...ran].sort()').toEqual(['app', 'picker 1', 'tabs 1'])
        expect(await tab.evaluate(OWN_LINKS)).toEqual(['head app', 'head picker', 'head tabs'])
        expect(await tab.evaluate('window.stayed')).toBe(true)
        if (tab.problems) expect(tab.problems).toEqual([])
      })
    })
  })

  test.each(['components/picker.js', '_chunks/_own.js', 'components/picker.css'])(
    'a fragment does not use a changed %s',
    async (name) => {
      const app = partialsSite()
      await app.write()
      const code = name.endsWith('.js') ? 'window.ran.push("changed")' : 'x-picker{color:rgb(6,6,6)}'
      writeFileSync(app.path(`public/assets/${app.file(name)}`), code.padEnd(app.manifest().assets[name].size))
      const tab = await open(
        `${(await startApp('Fastify', app, 'production', { ...SECURE, written: true })).url}/start`,
      )
      await tab.evaluate(`addEventListener('assets:missing', ({ detail }) => { window.missing = detail.name })`)
      await tab.evaluate(`void ${fetchInto('/fragment')}`)
      await poll(tab, '[window.missing, ran.includes("tabs 1")]').toEqual(['components/picker', true])
      expect(await tab.evaluate('ran')).toEqual(['app', 'tabs 1'])
      expect((await tab.evaluate(PICKER))[1]).not.toBe('rgb(6, 6, 6)')
    },
  )
}
