// `import.meta.hot`, and the way of an update from the edited module to those that accept it.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS } from '../support/frameworks.ts'
import { openPage, poll, scriptsOf } from '../support/hot.ts'

const visit = useBrowser()
const open = (files, settings?) => openPage(visit, files, settings)

const ACCEPT = 'import.meta.hot?.accept()'
const entry = (code) => ({ 'assets/app.js': code })
const module = (name, code) => ({ [`assets/l/${name}.js`]: code })
const value = (name, text) => module(name, `export default '${text}'`)
const view = (text, more = '') => module('view', `log('${text}'); ${ACCEPT}; ${more}`)
const WITH_VIEW = { ...entry('import "./l/view.js"; log("app")'), ...view('one') }

describe('import.meta.hot', () => {
  test('a module that accepts itself runs again, and the callback of its last version gets the new exports', async () => {
    const version = (n) =>
      module(
        'view',
        `export const n = ${n}; log('run ${n}'); import.meta.hot.accept((next) => log('${n} got ' + next.n))`,
      )
    const { app, logs, problems } = await open({ ...WITH_VIEW, ...version(1) })
    await logs('run 1', 'app')
    app.edit(version(2))
    await logs('run 2', '1 got 2')
    app.edit(version(3))
    await logs('run 3', '2 got 3')
    app.edit(version(1))
    await logs('run 1', '3 got 1')
    expect(problems).toEqual([])
  })

  test('an entry can accept itself', async () => {
    const version = (n) => entry(`import './l/view.js'; log('app ${n}'); ${ACCEPT}`)
    const { app, logs } = await open({ ...WITH_VIEW, ...version(1) })
    await logs('one', 'app 1')
    app.edit(version(2))
    await logs('app 2')
  })

  test('a module that accepts one dependency, or several, does not run again', async () => {
    const { app, logs } = await open({
      ...entry(`import './l/a.js'; import './l/b.js'; import './l/c.js'
        log('app')
        import.meta.hot.accept('./l/a', (a) => log(a.default))
        import.meta.hot.accept(['./l/b.js', './l/c.js'], (both) => log(both.map((one) => one?.default)))`),
      ...module('a', 'export { default } from "./deep.js"'),
      ...value('deep', 'a1'),
      ...value('b', 'b1'),
      ...value('c', 'c1'),
    })
    await logs('app')
    app.edit(value('deep', 'a2'))
    await logs('a2')
    app.edit(value('b', 'b2'))
    await logs(['b2', undefined])
    app.edit(value('c', 'c2'))
    await logs([undefined, 'c2'])
  })

  test('dispose runs before the next version, which gets the same data', async () => {
    const version = (n) =>
      view(
        `run ${n}`,
        `log({ ...import.meta.hot.data }); import.meta.hot.data.first ??= ${n}
        import.meta.hot.dispose(async (data) => { await new Promise(requestAnimationFrame); data.last = ${n}; log('dispose ${n}') })`,
      )
    const { app, logs } = await open({ ...WITH_VIEW, ...version(1) })
    await logs('run 1', {}, 'app')
    app.edit(version(2))
    await logs('dispose 1', 'run 2', { first: 1, last: 1 })
    app.edit(version(3))
    await logs('dispose 2', 'run 3', { first: 1, last: 2 })
  })

  test('a module that is no longer imported is pruned, and runs again when it is imported again', async () => {
    const { app, logs, settle } = await open({
      ...WITH_VIEW,
      ...view('with', 'import "./extra.js"'),
      ...module(
        'extra',
        `log('extra'); import.meta.hot.dispose(() => log('dispose')); import.meta.hot.prune(() => log('prune'))`,
      ),
    })
    await logs('extra', 'with', 'app')
    app.edit(view('without'))
    await logs('without', 'dispose', 'prune')
    await settle()
    app.edit(view('with', 'import "./extra.js"'))
    await logs('extra', 'with')
  })

  test('invalidate passes the update on to the importers, and from an entry to a reload', async () => {
    const picky = (n) =>
      module(
        'picky',
        `export default ${n}; import.meta.hot.accept((next) => next.default > 2 && import.meta.hot.invalidate())`,
      )
    const { app, logs, reloads, settle } = await open({
      ...WITH_VIEW,
      ...module(
        'view',
        `import n from './picky.js'; log(n); import.meta.hot.accept(() => n > 2 && import.meta.hot.invalidate())`,
      ),
      ...picky(1),
    })
    await logs(1, 'app')
    app.edit(picky(2))
    await settle()
    await logs()
    app.edit(picky(3))
    await logs(3)
    app.edit(picky(4))
    await reloads(4, 'app')
  })

  test('listeners hear of each update, until they are removed or their module is replaced', async () => {
    const { app, page, logs } = await open({
      ...entry(`import './l/view.js'
        const before = ({ type, updates }) => log(['before', type, updates.length])
        import.meta.hot.on('vite:beforeUpdate', before)
        import.meta.hot.on('vite:afterUpdate', () => log('after'))
        window.stopListening = () => import.meta.hot.off('vite:beforeUpdate', before)`),
      ...view('one', `import.meta.hot.on('vite:afterUpdate', () => log('replaced listener'))`),
    })
    await logs('one')
    app.edit(view('two'))
    await logs(['before', 'update', 1], 'two', 'after')
    await page.evaluate('stopListening()')
    app.edit(view('three'))
    await logs('three', 'after')
  })
})

describe('an update', () => {
  test('runs the modules up to the nearest that accept it, once each, and reloads if one way up has none', async () => {
    const user = (name, imported, more = '') =>
      module(name, `import text from './${imported}.js'; export default text; log('${name} ' + text); ${more}`)
    const { app, logs, reloads } = await open({
      ...entry('import "./l/left.js"; import "./l/right.js"; log("app")'),
      ...user('left', 'middle', `import './still.js'; ${ACCEPT}`),
      ...user('right', 'middle', ACCEPT),
      ...user('middle', 'leaf'),
      ...module('still', 'log("still")'),
      ...value('leaf', '1'),
    })
    await logs('middle 1', 'still', 'left 1', 'right 1', 'app')
    app.edit(value('leaf', '2'))
    await logs('middle 2', 'left 2', 'right 2')
    app.edit(user('right', 'middle'))
    await logs('right 2')
    app.edit(value('leaf', '3'))
    await reloads('middle 3', 'still', 'left 3', 'right 3', 'app')
  })

  test('runs an import cycle below the module that accepts it in the order of a fresh page', async () => {
    const second = (n) =>
      module('second', `import { first } from './first.js'; export const second = () => first + ${n}; log('second')`)
    const { app, logs } = await open({
      ...WITH_VIEW,
      ...module('view', `import { both } from './first.js'; log(both()); ${ACCEPT}`),
      ...module('first', `import { second } from './second.js'; export const first = 10, both = second; log('first')`),
      ...second(1),
    })
    await logs('second', 'first', 11, 'app')
    app.edit(second(2))
    await logs('second', 'first', 12)
  })

  test('reloads for an import cycle that nothing accepts', async () => {
    const second = (n) => module('second', `import './first.js'; log(${n})`)
    const { app, logs, reloads } = await open({
      ...entry('import "./l/first.js"'),
      ...module('first', 'import "./second.js"'),
      ...second(1),
    })
    await logs(1)
    app.edit(second(2))
    await reloads(2)
  })

  test('does nothing for a script that the page does not use, and reloads for a classic script that it does', async () => {
    const { app, page, logs, reloads, settle } = await open(
      {
        ...entry('window.later = () => import("./l/lazy.js")'),
        ...module('lazy', 'log("lazy 1")'),
        'assets/admin.js': 'import "./l/table.js"',
        ...module('table', 'log("table 1")'),
        'assets/unused.js': 'log("unused 1")',
        'assets/used.js': 'log("used 1")',
      },
      { body: (assets) => assets.scriptTag('used') },
    )
    await logs('used 1')
    app.edit({
      ...module('lazy', 'log("lazy 2")'),
      ...module('table', 'log("table 2")'),
      'assets/admin.js': 'import "./l/table.js"; log("admin")',
      'assets/unused.js': 'log("unused 2")',
    })
    await settle()
    await logs()
    await page.evaluate('later()')
    await logs('lazy 2')
    app.edit({ 'assets/used.js': 'log("used 2")' })
    await reloads('used 2')
  })

  test('reaches a lazy chunk that loads later, which shares one instance of each module with the page', async () => {
    const store = (n) => module('store', `export default { n: ${n} }; log('store ${n}')`)
    const { app, page, logs } = await open({
      ...entry('import "./l/view.js"; window.later = (name) => import("./l/lazy-" + name + ".js")'),
      ...module('view', `import store from './store.js'; window.store = store; ${ACCEPT}`),
      ...module('lazy-a', `import store from './store.js'; log(['a', store.n, store === window.store]); ${ACCEPT}`),
      ...module('lazy-b', `import store from './store.js'; log(['b', store.n, store === window.store])`),
      ...store(1),
    })
    await logs('store 1')
    app.edit(store(2))
    await logs('store 2')
    await page.evaluate('later("a")')
    await logs(['a', 2, true])
    app.edit(store(3))
    await logs('store 3', ['a', 3, true])
    await page.evaluate('later("a").then(() => later("b"))')
    await logs(['b', 3, true])
  })

  test('adds and removes an imported stylesheet', async () => {
    const { app, page, logs, problems } = await open({ ...WITH_VIEW, 'assets/l/view.css': 'body { order: 1 }' })
    const order = 'getComputedStyle(document.body).order'
    await logs('one', 'app')
    app.edit(view('with', 'import "./view.css"'))
    await poll(page, order).toBe('1')
    await logs('with')
    app.edit({ 'assets/l/view.css': 'body { order: 2 }' })
    await poll(page, order).toBe('2')
    app.edit(view('without'))
    await poll(page, order).toBe('0')
    await logs('without')
    expect(problems).toEqual([])
  })

  test('keeps the stylesheets of lazy modules after those of the entries, as a fresh page has them', async () => {
    const sheet = (name, order) => ({ [`assets/l/${name}.css`]: `body { order: ${order}; --${name}: on }` })
    const lazy = (imports) => module('lazy', `${imports}; log('lazy'); ${ACCEPT}`)
    const { app, page, logs } = await open({
      ...entry('import "./l/view.js"; import("./l/lazy.js")'),
      ...view('one'),
      ...lazy('import "./late.css"'),
      ...sheet('first', 1),
      ...sheet('second', 2),
      ...sheet('late', 3),
    })
    const applied = `['order', '--second'].map((name) => getComputedStyle(document.body).getPropertyValue(name))`
    await logs('one', 'lazy')
    app.edit(view('two', 'import "./first.css"; import "./second.css"'))
    await logs('two')
    await poll(page, applied).toEqual(['3', 'on'])
    app.edit(lazy('import "./second.css"; import "./first.css"'))
    await logs('lazy')
    await poll(page, applied).toEqual(['2', 'on'])
  })

  test('does not ask for a module that has gone with the same save', async () => {
    const { app, logs, problems } = await open({
      ...WITH_VIEW,
      ...view('one', 'import "./child.js"; import "./text.js"'),
      ...module('child', `import './text.js'; ${ACCEPT}`),
      ...value('text', 'one'),
    })
    await logs('one', 'app')
    app.edit({ ...view('two', 'import "./text.js"'), ...value('text', 'two') })
    await logs('two')
    expect(problems).toEqual([])
  })

  test('reaches each tab, also one that was opened after the last update', async () => {
    const first = await open({
      ...WITH_VIEW,
      ...module('view', `import text from './text.js'; log(text); ${ACCEPT}`),
      ...value('text', 'one'),
    })
    await first.logs('one', 'app')
    first.app.edit(value('text', 'two'))
    await first.logs('two')
    const second = await first.openTab()
    await second.logs('two', 'app')
    first.app.edit(value('text', 'three'))
    await first.logs('three')
    await second.logs('three')
  })

  test('works after a Turbo visit and after going back, and neither runs a module again', async () => {
    const { app, page, logs, settle, problems } = await open(
      { ...WITH_VIEW, ...entry('import "@hotwired/turbo"; import "./l/view.js"; log("app")') },
      { packages: ['@hotwired/turbo'], body: () => '<a href="/next">Next</a>' },
    )
    await logs('one', 'app')
    app.edit(view('two'))
    await logs('two')
    await page.click('a')
    await page.waitForSelector('h1')
    app.edit(view('three'))
    await logs('three')
    await page.goBack()
    await page.waitForSelector('h1', { state: 'detached' })
    await settle()
    app.edit(view('four'))
    await logs('four')
    expect(problems).toEqual([])
  })

  test('works before, with and after a morph', async () => {
    let title = 'One'
    const { app, page, logs, problems } = await open(
      { ...WITH_VIEW, 'views/page.html': title },
      { liveReload: 'morph', body: () => `<h1>${title}</h1>` },
    )
    const heading = 'document.querySelector("h1").textContent'
    await logs('one', 'app')
    app.edit(view('two'))
    await logs('two')
    title = 'Two'
    app.edit({ 'views/page.html': title })
    await poll(page, heading).toBe('Two')
    await logs()
    title = 'Three'
    app.edit({ 'views/page.html': title, ...view('three') })
    await poll(page, heading).toBe('Three')
    await logs('three')
    expect(problems).toEqual([])
  })

  test.each(FRAMEWORKS)('works on %s, under a CSP of nonces alone', async (framework) => {
    const { app, page, logs, problems } = await open(
      { ...WITH_VIEW, 'assets/l/view.css': 'body { order: 1 }', ...module('new', 'log("new")') },
      { framework, before: ['security', 'compression', 'etag'] },
    )
    await logs('one', 'app')
    app.edit(view('two', 'import "./new.js"; import "./view.css"'))
    await logs('new', 'two')
    await poll(page, 'getComputedStyle(document.body).order').toBe('1')
    expect(problems).toEqual([])
  })
})

describe('errors', () => {
  test('a syntax error or a missing export shows the overlay, and the fix goes on from the same state', async () => {
    const counting = (text) => view(text, 'log(import.meta.hot.data.runs = (import.meta.hot.data.runs ?? 0) + 1)')
    const { app, page, logs } = await open({ ...WITH_VIEW, ...counting('one'), ...value('text', 'text') })
    await logs('one', 1, 'app')
    app.edit(module('view', '\nlet = = 1'))
    expect(await page.innerText('dialog')).toContain('assets/l/view.js:2')
    app.edit(counting('two'))
    await logs('two', 2)
    await poll(page, 'document.querySelector("assets-error")').toBe(null)

    app.edit(view('never', 'import { nope } from "./text.js"; log(nope)'))
    expect(await page.innerText('dialog')).toContain('nope')
    app.edit(counting('three'))
    await logs('three', 3)
  })

  test('an edit that was saved while another file was broken arrives with the fix', async () => {
    const { app, page, logs } = await open({
      ...WITH_VIEW,
      ...entry('import "./l/view.js"; import "./l/other.js"'),
      ...module('other', 'log("other")'),
    })
    await logs('one', 'other')
    app.edit(module('other', 'let = = 1'))
    await page.waitForSelector('dialog')
    app.edit(view('two'))
    app.edit(module('other', 'log("other")'))
    await logs('two')
  })

  test('an update that throws is reported, and the fix is still hot', async () => {
    const { app, logs, problems } = await open({
      ...WITH_VIEW,
      ...module('view', `import text from './text.js'; log(text); ${ACCEPT}`),
      ...value('text', 'one'),
    })
    await logs('one', 'app')
    app.edit(module('text', 'export default missing'))
    await expect.poll(() => problems.join()).toContain('missing is not defined')
    app.edit(value('text', 'two'))
    await logs('two')

    app.edit(module('view', `absent(); ${ACCEPT}`))
    await expect.poll(() => problems.join()).toContain('absent is not defined')
    app.edit(view('three'))
    await logs('three')
  })

  test.each([
    ['before', `missing(); ${ACCEPT}`],
    ['after', `${ACCEPT}; missing()`],
  ])('the fix of a module that threw at first load, %s it accepted itself, reloads the page', async (_when, code) => {
    const { app, reloads, problems } = await open({ ...WITH_VIEW, ...module('view', code) })
    expect(problems).toEqual(['uncaught: missing is not defined'])
    app.edit(view('fixed'))
    await reloads('fixed', 'app')
  })

  test('an edit to a module that never ran, because its import threw at first load, reloads the page', async () => {
    const { app, reloads } = await open({ ...WITH_VIEW, ...module('view', 'missing()') })
    app.edit(entry('log("alone"); export {}'))
    await reloads('alone')
  })
})

describe('without hot replacement', () => {
  const files = {
    ...WITH_VIEW,
    ...view('one', 'log(typeof import.meta.hot); if (import.meta.hot) log("only when hot")'),
  }

  test('hot: false reloads the page', async () => {
    const { app, page, logs, reloads } = await open(files, { hot: false })
    await logs('one', 'undefined', 'app')
    expect(await scriptsOf(page)).not.toContain('_hot')
    app.edit(view('two'))
    await reloads('two', 'app')
  })

  test('production has none of the code', async () => {
    const { page, logs } = await open(files, { mode: 'production' })
    await logs('one', 'undefined', 'app')
    expect(await scriptsOf(page)).not.toMatch(/_hot|\.hot\b|accept|only when hot/)
  })
})
