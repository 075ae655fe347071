// Stimulus controllers and plain islands are replaced with no set-up.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { openPage, poll, scriptsOf } from '../support/hot.ts'

const visit = useBrowser()
const COMPONENTS = { components: 'components/**' }

describe('a Stimulus controller', () => {
  const open = (files, settings?) =>
    openPage(visit, files, { packages: ['@hotwired/stimulus'], body: () => elements('hello'), ...settings })
  const elements = (...names) => names.map((name) => `<p data-controller="${name}"></p>`).join('')
  const IMPORT = `import { Application, Controller } from '@hotwired/stimulus'\n`
  const classOf = (text) => `class extends Controller {
    static targets = ['output']
    connect() { log(this.identifier + ' on ' + ${text}) }
    disconnect() { log(this.identifier + ' off ' + ${text}) }
  }`
  const hello = (text, top = '') => ({
    'assets/controllers/hello.js': `${IMPORT}${top}\nexport default ${classOf(text)}`,
  })
  const entry = (code) => ({ 'assets/app.js': IMPORT + code })
  const HELLO = `import Hello from './controllers/hello.js'\n`
  const REGISTERED = entry(`${HELLO}Application.start().register('hello', Hello)`)
  const SHARED = { 'assets/lib/stimulus.js': `${IMPORT}export const application = Application.start()` }

  test.each(
    Object.entries({
      'by name': REGISTERED,
      'from an eager glob': {
        ...SHARED,
        ...entry(`import { application } from './lib/stimulus.js'
          const found = import.meta.glob('./controllers/*.js', { eager: true, import: 'default' })
          for (const [path, controller] of Object.entries(found)) application.register(path.slice(14, -3), controller)`),
      },
      'from a lazy glob': entry(`const application = Application.start()
        for (const [path, load] of Object.entries(import.meta.glob('./controllers/*.js')))
          load().then((module) => application.register(path.slice(14, -3), module.default))`),
      'from a list of definitions': {
        'assets/controllers/index.js': `import Hello from './hello.js'
          export default [{ identifier: 'hello', controllerConstructor: Hello }]`,
        'assets/app.js': `import * as Stimulus from '@hotwired/stimulus'
          import definitions from './controllers/index.js'
          const application = new Stimulus.Application()
          application.load(definitions)
          application.start()`,
      },
      'with the application that a package has put in window.Stimulus': {
        'node_modules/starter/index.js': `${IMPORT}window.Stimulus = Application.start()`,
        'assets/app.js': `import 'starter'\n${HELLO}Stimulus.register('hello', Hello)`,
      },
    }),
  )('is replaced when it was registered %s', async (_how, files) => {
    const { app, logs, problems } = await open({ ...files, ...hello(1) })
    await logs('hello on 1')
    app.edit(hello(2))
    await logs('hello off 1', 'hello on 2')
    app.edit(hello(3))
    await logs('hello off 2', 'hello on 3')
    expect(problems).toEqual([])
  })

  test('is replaced under each of its identifiers, for later elements too, and other controllers stay', async () => {
    const { app, page, logs } = await open(
      {
        ...hello(1),
        ...entry(`${HELLO}const application = Application.start()
          for (const name of ['hello', 'hi', 'later']) application.register(name, Hello)
          application.register('other', ${classOf(0)})`),
      },
      { body: () => elements('hello', 'hi', 'other') },
    )
    await logs('hello on 1', 'hi on 1', 'other on 0')
    app.edit(hello(2))
    await logs('hello off 1', 'hello on 2', 'hi off 1', 'hi on 2')
    await page.evaluate((html) => document.body.insertAdjacentHTML('beforeend', html), elements('later'))
    await logs('later on 2')
  })

  test('is replaced when its component registers it, and goes when its identifier does', async () => {
    const greeter = (name, text) => ({
      'assets/components/greeter.ts': `${IMPORT}import { application } from '../lib/stimulus.js'
        const Greeter = ${classOf(text)}
        application.register('${name}', Greeter)`,
    })
    const { app, logs, reloads, problems } = await open(
      { ...SHARED, ...entry(''), ...greeter('hello', 1) },
      { config: COMPONENTS, body: (assets) => assets.use('components/greeter') + elements('hello', 'hi') },
    )
    await logs('hello on 1')
    app.edit(greeter('hello', 2))
    await logs('hello off 1', 'hello on 2')
    app.edit(greeter('hi', 3))
    await logs('hi on 3', 'hello off 2')
    expect(problems).toEqual([])

    // Only the component imports this module. Running it again would start a second application.
    app.edit({ 'assets/lib/stimulus.js': `${SHARED['assets/lib/stimulus.js']}\nexport const edited = true` })
    await reloads('hi on 3')
  })

  test('leaves the other controllers connected when an index registers them all, and can be added to it', async () => {
    const index = (...names) => ({
      'assets/controllers/index.js': `import { application } from '../lib/stimulus.js'
        ${names.map((name) => `import ${name} from './${name}.js'; application.register('${name}', ${name})`).join('\n')}`,
    })
    const controller = (name) => ({ [`assets/controllers/${name}.js`]: `${IMPORT}export default ${classOf(0)}` })
    const files = { ...SHARED, ...entry('import "./controllers/index.js"'), ...hello(1), ...controller('other') }
    const { app, logs } = await open(
      { ...files, ...index('hello', 'other') },
      { body: () => elements('hello', 'other', 'added') },
    )
    await logs('hello on 1', 'other on 0')
    app.edit(hello(2))
    await logs('hello off 1', 'hello on 2')
    app.edit({ ...controller('added'), ...index('hello', 'other', 'added') })
    await logs('added on 0')
  })

  test('is replaced although compilers have turned its declarations into calls', async () => {
    const typed = (n) => ({
      'assets/controllers/hello.ts': `${IMPORT}import styles from './hello.module.css'
        enum Size { Small }
        const format = new Intl.NumberFormat('en'), decorate = () => {}, mixin = (Base) => class extends Base {}
        export default class extends mixin(Controller) {
          static values = { size: Number }
          #used = [styles, Size.Small]
          @decorate connect() { log(format.format(${n})) }
        }`,
    })
    const { app, logs } = await open(
      {
        ...typed(1),
        ...entry(`import Hello from './controllers/hello.ts'; Application.start().register('hello', Hello)`),
        'assets/controllers/hello.module.css': '.a { top: 0 }',
        'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      },
      { config: { targets: 'es2017' } },
    )
    await logs('1')
    app.edit(typed(2))
    await logs('2')
  })

  test('is replaced after an edit to its helper, or to its base class', async () => {
    const helper = (n) => ({
      'assets/lib/text.js': `const texts = new Map([[0, ${n}]]); export default () => texts.get(0)`,
    })
    const base = (suffix) => hello(`text() + '${suffix}'`, 'import text from "../lib/text.js"')
    const { app, logs } = await open(
      {
        ...helper(1),
        ...base('a'),
        'assets/controllers/abstract.js': `import Hello from './hello.js'; export default class extends Hello {}`,
        'assets/controllers/child.js': `import Abstract from './abstract.js'; export class Child extends Abstract {}`,
        ...entry(`import { Child } from './controllers/child.js'; Application.start().register('child', Child)`),
      },
      { body: () => elements('child') },
    )
    await logs('child on 1a')
    app.edit(helper(2))
    await logs('child off 1a', 'child on 2a')
    app.edit(base('b'))
    await logs('child off 2a', 'child on 2b')
  })

  test('stays connected through a syntax error, and is replaced by the fix', async () => {
    const { app, page, logs } = await open({ ...REGISTERED, ...hello(1) })
    await logs('hello on 1')
    app.edit(hello(2, 'let = = 1'))
    await page.waitForSelector('dialog')
    app.edit(hello(4))
    await logs('hello off 1', 'hello on 4')
  })

  test('runs the top level of its module again, after disposing of it', async () => {
    const top = `log('start'); import.meta.hot?.dispose(() => log('stop'))`
    const { app, logs } = await open({ ...REGISTERED, ...hello(1, top) })
    await logs('start', 'hello on 1')
    app.edit(hello(2, top))
    await logs('stop', 'start', 'hello off 1', 'hello on 2')
  })

  test.each(
    Object.entries({
      'its module declines updates': (n) => ({ ...REGISTERED, ...hello(n, 'import.meta.hot.decline()') }),
      'the module that registers it does more than that': (n) => ({
        ...SHARED,
        ...entry(`import { application } from './lib/stimulus.js'
          addEventListener('keyup', () => {})
          application.register('hello', ${classOf(n)})`),
      }),
      'its module starts the application': (n) =>
        entry(`const application = Application.start(); application.register('hello', ${classOf(n)})`),
      'its module exports something else too': (n) => ({
        ...REGISTERED,
        ...hello(n, `export const size = () => ${n}`),
      }),
      'the entry extends it': (n) => ({
        ...hello(n),
        ...entry(`${HELLO}const application = Application.start()
          application.register('base', Hello)
          application.register('hello', class extends Hello {})`),
      }),
      'the edited entry calls register on something that is no application': (n) => ({
        'assets/lib/start.js': `${IMPORT}Application.start().register('hello', ${classOf('window.n')})`,
        ...entry(
          `import './lib/start.js'; const registry = { register: (_, n) => (window.n = n) }; registry.register('a', ${n})`,
        ),
      }),
    }),
  )('reloads the page when %s', async (_when, files) => {
    const { app, logs, reloads } = await open(files(1))
    await logs('hello on 1')
    app.edit(files(2))
    await reloads('hello on 2')
  })
})

describe('a plain island', () => {
  const mount = (text) => `export default (element, props) => {
    element.append(props.label + ${text})
    log('mount ' + props.label + ${text})
    const { label } = props
    props.label = 'changed'
    return () => log('clean ' + label + ${text})
  }`
  const island = (text, top = '') => ({ 'assets/components/Label.js': `${top}\n${mount(text)}` })
  const tag = (assets, label, options?) => assets.islandTag('components/Label', { label }, options)
  const open = (files, settings?) =>
    openPage(
      visit,
      { 'assets/app.js': 'export {}', ...files },
      { config: COMPONENTS, body: (assets) => tag(assets, 'a'), ...settings },
    )
  const texts = '[...document.querySelectorAll("assets-island")].map((island) => island.textContent)'

  test('cleans up and mounts again with its props, and later mounts use the new code', async () => {
    const { app, page, logs, problems } = await open(island(1, 'export const unused = 1'), {
      before: ['security'],
      body: (assets) =>
        `${tag(assets, 'a')}${tag(assets, 'b')}<div hidden>${tag(assets, 'c', { load: 'visible' })}</div>`,
    })
    await logs('mount a1', 'mount b1')
    app.edit(island(2))
    await logs('clean a1', 'clean b1', 'mount a2', 'mount b2')
    expect(await page.evaluate(texts)).toEqual(['a2', 'b2', ''])
    await page.evaluate('document.querySelector("div").hidden = false')
    await logs('mount c2')
    await page.evaluate('document.querySelector("assets-island").remove()')
    await logs('clean a2')
    app.edit(island(3))
    await logs('clean b2', 'clean c2', 'mount b3', 'mount c3')
    expect(problems).toEqual([])
  })

  test('mounts again after an edit to what it imports, which may be another island', async () => {
    const text = (n) => ({ 'assets/lib/text.js': `export default ${n}` })
    const { app, page, logs } = await open(
      {
        ...text(1),
        ...island('n', 'import n from "../lib/text.js"'),
        'assets/components/Outer.js': `import label from './Label.js'
          export default (element) => label(element, { label: 'outer' })`,
      },
      {
        body: (assets) =>
          `${tag(assets, 'a')}<div hidden>${assets.islandTag('components/Outer', {}, { load: 'visible' })}</div>`,
      },
    )
    await logs('mount a1')
    app.edit(text(2))
    await logs('clean a1', 'mount a2')
    await page.evaluate('document.querySelector("div").hidden = false')
    await logs('mount outer2')
    app.edit(text(3))
    await poll(page, texts).toEqual(['a3', 'outer3'])
    expect(await page.evaluate('stayed')).toBe(true)
  })

  test('recovers from a mount that throws, at first load too', async () => {
    const { app, page, logs, problems } = await open(island('missing'))
    await expect.poll(() => problems.join()).toContain('missing is not defined')
    app.edit(island(1))
    await logs('mount a1')
    app.edit(island('absent'))
    await logs('clean a1')
    await expect.poll(() => problems.join()).toContain('absent is not defined')
    app.edit(island(2))
    await logs('mount a2')
    await poll(page, texts).toEqual(['a2'])
  })

  test('reloads the page when its module cannot run twice', async () => {
    const top = `customElements.define('a-label', class extends HTMLElement {})`
    const { app, logs, reloads, problems } = await open(island(1, top))
    await logs('mount a1')
    app.edit(island(2, top))
    await reloads('mount a2')
    expect(problems).toEqual([])
  })

  test.each([{ mode: 'production' }, { hot: false }])('has none of this code with %o', async (settings) => {
    const stimulus = `import { Application } from '@hotwired/stimulus'; Application.start().register('a', class {})`
    const files = { ...island(1), 'assets/app.js': stimulus }
    const { page, logs } = await open(files, { packages: ['@hotwired/stimulus'], ...settings })
    await logs('mount a1')
    expect(await scriptsOf(page)).not.toMatch(/_hot|replaceIslands|noteApplication/)
  })
})
