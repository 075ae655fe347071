import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { allIslands, COUNTERS, islandsSite, KINDS } from '../support/islands.ts'
import { fetchInto, layout } from '../support/partials.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const buttons = (page) => expect.poll(() => page.locator('assets-island button').allTextContents())
const poll = (page, code) => expect.poll(() => page.evaluate(code))
const labels = (ending) => KINDS.map((kind) => kind + ending)
const secure = (routes) => ({ before: ['security for fragments'], routes })
const inLayout = (body) => (assets) => ({ body: layout(assets, body(assets)) })
const turboVisit = (page, path, action = 'advance') =>
  page.evaluate(
    `new Promise((done) => { addEventListener('turbo:load', () => done()); Turbo.visit('${path}', { action: '${action}' }) })`,
  )
const clickAll = (page) =>
  page.evaluate('document.querySelectorAll("assets-island button").forEach((button) => button.click())')

const plainSite = (app = '') =>
  project(
    {
      'assets/app.js': `${app}\nwindow.unmounted = []; export {}`,
      'assets/app.css': '.tall { height: 5000px }',
      'assets/components/Plain.js': COUNTERS['Plain.js'],
      'assets/components/Late.js': COUNTERS['Plain.js'],
      'assets/components/Late.css': 'button { z-index: 3 }',
    },
    { components: 'components/**', compress: false },
  ).install('@hotwired/turbo', 'htmx.org')

describe.each(FRAMEWORKS)('on %s', (framework) => {
  describe.each(['development', 'production'])('in %s', (mode) => {
    test("each kind of island mounts, unmounts, and survives a morph and Turbo's cache", async () => {
      const state = { suffix: '', text: 'first' }
      const routes = {
        '/all': inLayout(
          (assets) =>
            `<meta name="turbo-refresh-method" content="morph"><h1>${state.text}</h1>${allIslands(assets, state.suffix)}`,
        ),
        '/none': inLayout(() => '<p id="slot">'),
        '/fragment': (assets) => ({ body: allIslands(assets, '!') }),
      }
      const { url } = await startApp(framework, islandsSite(), mode, secure(routes))
      const { page, problems } = await visit(`${url}/all`)
      await buttons(page).toEqual(labels(' 0'))
      const zIndexes = '[...document.querySelectorAll("button")].map((button) => getComputedStyle(button).zIndex)'
      expect((await page.evaluate(zIndexes)).slice(0, 2)).toEqual(['1', '2'])
      await clickAll(page)
      await buttons(page).toEqual(labels(' 1'))

      const morph = () =>
        page.evaluate(`new Promise((done) => {
          document.head.append(document.querySelector('[name=turbo-refresh-method]').cloneNode())
          addEventListener('turbo:morph', () => done())
          Turbo.visit(location.href, { action: 'replace' })
        })`)
      state.text = 'second'
      await page.locator('button').last().focus()
      await morph()
      expect(await page.textContent('h1')).toBe('second')
      await clickAll(page)
      await buttons(page).toEqual(labels(' 2'))
      expect(await page.evaluate('[unmounted, document.activeElement.textContent]')).toEqual([[], 'Plain 2'])

      state.suffix = '+'
      await morph()
      await buttons(page).toEqual(labels('+ 0'))
      await poll(page, 'unmounted.splice(0).sort()').toEqual(labels('').sort())

      await clickAll(page)
      await turboVisit(page, '/none')
      await poll(page, '[...unmounted].sort()').toEqual(labels('+').sort())
      await page.evaluate(fetchInto('/fragment'))
      await buttons(page).toEqual(labels('! 0'))
      await page.goBack()
      await buttons(page).toEqual(labels('+ 0'))
      await clickAll(page)
      await buttons(page).toEqual(labels('+ 1'))
      expect(problems).toEqual([])
    })

    test('an island loads at once, when it is visible, or when the page is idle, and its props stay text', async () => {
      const label = `</assets-island><script>window.hacked = 1</script> "'&amp; \u2028 é`
      const routes = {
        '/visible': inLayout(
          (assets) => `${assets.islandTag('components/Plain', { label })}<div class="tall"></div>
            ${assets.islandTag('components/Late', { label: 'late' }, { load: 'visible', id: 'late' })}`,
        ),
        '/idle': inLayout((assets) => assets.islandTag('components/Late', { label: 'idle' }, { load: 'idle' })),
      }
      const { url } = await startApp(framework, plainSite(), mode, secure(routes))
      const { page, response, problems } = await visit(`${url}/visible`)
      await buttons(page).toEqual([`${label} 0`])
      const [head] = (await response.text()).split('</head>')
      expect(head).toMatch(/<script type="module" src="[^"]*Plain/)
      const fetched = 'performance.getEntriesByType("resource").some(({ name }) => name.includes("Late"))'
      expect(await page.evaluate(`[${fetched}, window.hacked]`)).toEqual([false, undefined])
      await page.evaluate('late.scrollIntoView()')
      await buttons(page).toEqual([`${label} 0`, 'late 0'])
      expect(await page.evaluate('getComputedStyle(late.firstChild).zIndex')).toBe('3')

      expect(problems).toEqual([])

      await buttons((await visit(`${url}/idle`)).page).toEqual(['idle 0'])
    })
  })
})

test.each(['development', 'production'])('in %s a page loads only the frameworks that it uses', async (mode) => {
  const MARKS = { Vue: '__v_isRef', Svelte: 'svelte.dev/e/', React: 'react.transitional.element' }
  const routes = Object.fromEntries(
    KINDS.map((kind) => [`/${kind}`, inLayout((assets) => assets.islandTag(`components/${kind}`, { label: kind }))]),
  )
  const { url } = await startApp('Fastify', islandsSite(), mode, secure(routes))
  for (const kind of KINDS) {
    const { page } = await visit(`${url}/${kind}`)
    await buttons(page).toEqual([`${kind} 0`])
    const urls = await page.evaluate('performance.getEntriesByType("resource").map(({ name }) => name)')
    const scripts = urls.filter((address) => /\.js(\?|$)/.test(address))
    const code = (await Promise.all(scripts.map(async (address) => (await fetch(address)).text()))).join()
    expect(Object.keys(MARKS).filter((name) => code.includes(MARKS[name]))).toEqual(kind in MARKS ? [kind] : [])
  }
})

test("an island keeps its state in htmx's morph, and as a permanent element in a Turbo visit", async () => {
  const island = (assets) =>
    assets.islandTag('components/Plain', { label: 'a' }, { id: 'a', data: { turboPermanent: true } })
  const routes = {
    '/one': inLayout(
      (assets) => `<div id="box" hx-get="/box" hx-trigger="go" hx-swap="innerMorph">${island(assets)}</div>`,
    ),
    '/box': (assets) => ({ body: `<h1>new</h1>${island(assets)}` }),
    '/two': inLayout((assets) => `<h2>two</h2>${island(assets)}`),
  }
  const site = plainSite('import "@hotwired/turbo"; import "htmx.org"')
  const { page, problems } = await visit(`${(await startApp('Fastify', site, 'production', secure(routes))).url}/one`)
  await page.click('button')
  await page.evaluate('box.dispatchEvent(new Event("go"))')
  await page.waitForSelector('h1')
  await page.click('button')
  await turboVisit(page, '/two')
  await page.click('button')
  await buttons(page).toEqual(['a 3'])
  expect(await page.evaluate('unmounted')).toEqual([])
  expect(problems).toEqual([])
})

test.each([
  ['has no default export', 'export const a = 1', 'needs a script with a default export'],
  ["exports a framework's object", 'export default { render() {} }', 'a .vue, .svelte, .jsx or .tsx file'],
  [
    'is a React component',
    'import { createElement } from "react"; export default () => createElement("b")',
    'a .vue, .svelte, .jsx or .tsx file',
  ],
])('an island whose plain module %s is named in the error', async (_, code, advice) => {
  const site = plainSite().edit({ 'assets/components/Odd.js': code }).install('react')
  const routes = { '/odd': inLayout((assets) => assets.islandTag('components/Odd')) }
  const { problems } = await visit(`${(await startApp('Fastify', site, 'production', secure(routes))).url}/odd`)
  await expect.poll(() => problems).toEqual([expect.stringContaining('"components/Odd"')])
  expect(problems[0]).toContain(advice)
})
