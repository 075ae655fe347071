// The stacks that people copy from tutorials, each in both modes.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { styleOf } from '../support/guides.ts'
import { project, workIn } from '../support/project.ts'

const visit = useBrowser()
const html = (body) => (_request, reply) => reply.type('text/html').send(body)

describe.each(['development', 'production'])('in %s', (mode) => {
  test('Tailwind with htmx, Alpine and a font from a package', async () => {
    const body = `<button id="more" class="font-sans text-brand rtl:underline" hx-get="/more" hx-target="#slot">More</button><div id="slot"></div>
      <p id="toggle" x-data="{ on: false }" @click="on = !on" :class="on && 'uppercase'">Toggle</p>`
    const fragment = '<p id="fragment" class="p-4">Here</p>'
    const app = project({
      'views/home.eta': body,
      'views/parts/more.eta': fragment,
      'assets/app.css': `@import "tailwindcss"; @import "@fontsource/inter/latin-400.css";
        @theme { --font-sans: Inter, sans-serif; --color-brand: #006400; }`,
      'assets/app.js': 'import "htmx.org"; import Alpine from "alpinejs"; Alpine.start()',
    }).install('@tailwindcss/cli', '@fontsource/inter', 'htmx.org', 'alpinejs')
    const { url } = await app.serve(mode, {
      before: (server) => server.get('/more', html(fragment)),
      page: (assets) => assets.stylesheetTag('app') + assets.scriptTag('app') + body,
    })
    const { page, problems } = await visit(url)
    await page.click('#more')
    await page.click('#toggle')
    expect(await styleOf(page, '#more', 'color')).toBe('rgb(0, 100, 0)')
    expect(await styleOf(page, '#fragment', 'padding')).toBe('16px')
    expect(await styleOf(page, '#toggle.uppercase', 'text-transform')).toBe('uppercase')
    expect(await page.evaluate(async () => (await document.fonts.load('1em Inter')).length)).toBe(1)
    expect(problems).toEqual([])
  })

  test('Stimulus controllers from a folder, with Turbo Drive', async () => {
    const controller = (text) => `import { Controller } from '@hotwired/stimulus'
      export default class extends Controller { connect() { this.element.textContent = '${text}' } }`
    const app = project({
      'assets/controllers/hello_controller.js': controller('hello'),
      'assets/controllers/admin/date_picker_controller.ts': controller('picker'),
      'assets/app.js': `import '@hotwired/turbo'
        import { Application } from '@hotwired/stimulus'
        const application = Application.start()
        const controllers = import.meta.glob('./**/*_controller.{js,ts}', { base: './controllers', eager: true, import: 'default' })
        for (const [path, controller] of Object.entries(controllers)) {
          application.register(path.slice(2, path.lastIndexOf('_controller')).replaceAll('/', '--').replaceAll('_', '-'), controller)
        }
        window.starts = (window.starts ?? 0) + 1`,
    }).install('@hotwired/turbo', '@hotwired/stimulus')
    const { url } = await app.serve(mode, {
      page: (assets) =>
        `${assets.scriptTag('app')}<body><a href="/?next">Next</a><p data-controller="hello"></p><p data-controller="admin--date-picker"></p>`,
    })
    const { page, problems } = await visit(url)
    await page.evaluate(() => Object.assign(window, { samePage: true }))
    await Promise.all([
      page.evaluate(() => new Promise((done) => addEventListener('turbo:render', done))),
      page.click('a'),
    ])
    await expect.poll(() => page.locator('p').allTextContents()).toEqual(['hello', 'picker'])
    expect(await page.evaluate('[location.search, samePage, starts]')).toEqual(['?next', true, 1])
    expect(problems).toEqual([])
  })

  test('a Vue, a Svelte, a Preact and a Lit island', async () => {
    const app = project({
      'assets.config.mjs': `import vue from 'unplugin-vue/rolldown'
        import svelte from 'rollup-plugin-svelte'
        import icons from 'unplugin-icons/rolldown'
        export default { compress: false, rolldown: { plugins: [vue(), svelte(), icons({ compiler: 'vue3' })] } }`,
      'tsconfig.json': '{ "compilerOptions": { "jsx": "react-jsx", "jsxImportSource": "preact" } }',
      'assets/app.ts': `const islands = import.meta.glob('./islands/*.{ts,tsx}', { import: 'default' })
        for (const element of document.querySelectorAll('[data-island]')) (await islands[element.dataset.island]())(element)`,
      'assets/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
      'assets/_colors.scss': '$vue: rgb(1, 0, 0);',
      'assets/islands/vue.ts': `import { createApp } from 'vue'; import Counter from './Counter.vue'
        export default (element: Element) => createApp(Counter, { start: 10 }).mount(element)`,
      'assets/islands/Counter.vue': `<script setup lang="ts">
        import { ref } from 'vue'
        import Plus from '~icons/mdi/plus'
        const props = defineProps<{ start: number }>()
        const count = ref<number>(props.start)
        </script>
        <template><button id="vue" :class="$style.wide" @click="count++"><Plus /><img src="../dot.svg" alt="">{{ count }}</button></template>
        <style scoped lang="scss">@use "colors"; button { color: colors.$vue; background: url(../dot.svg) }</style>
        <style module>.wide { width: 99px }</style>`,
      'assets/islands/svelte.ts': `import { mount } from 'svelte'; import Counter from './Counter.svelte'
        export default (target: Element) => mount(Counter, { target })`,
      'assets/islands/Counter.svelte': `<script lang="ts">let count: number = $state(20)</script>
        <button id="svelte" onclick={() => count++}>{count}</button>
        <style>button { color: rgb(2, 0, 0); background: url(../dot.svg) }</style>`,
      'assets/islands/preact.tsx': `import { render } from 'preact'; import { useState } from 'preact/hooks'
        import styles from './preact.module.scss'
        function Counter() {
          const [count, setCount] = useState(30)
          return <button id="preact" class={styles.button} onClick={() => setCount(count + 1)}>{count}</button>
        }
        export default (element: Element) => render(<Counter />, element)`,
      'assets/islands/preact.module.scss': '$red: 3; .button { color: rgb($red, 0, 0) }',
      'assets/islands/lit.ts': `import { LitElement, html, unsafeCSS } from 'lit'; import { customElement, property } from 'lit/decorators.js'
        import css from './lit.scss?inline'
        @customElement('lit-counter') class Counter extends LitElement {
          static styles = unsafeCSS(css)
          @property({ type: Number }) accessor count = 40
          render() { return html\`<button id="lit" @click=\${() => this.count++}>\${this.count}</button>\` }
        }
        export default (element: Element) => element.append(new Counter())`,
      'assets/islands/lit.scss': 'button { color: rgb(4, 0, 0); background: url(../dot.svg) }',
    }).install(
      'vue',
      'unplugin-vue',
      'svelte',
      'rollup-plugin-svelte',
      'unplugin-icons',
      '@iconify-json/mdi',
      'preact',
      'lit',
    )
    // unplugin-icons finds its icons from the working directory.
    workIn(app.root)
    const islands = ['vue.ts', 'svelte.ts', 'preact.tsx', 'lit.ts'].map(
      (name) => `<div data-island="./islands/${name}"></div>`,
    )
    const { url } = await app.serve(mode, {
      page: (assets) => `${assets.scriptTag('app')}<button id="plain" class="button">Plain</button>${islands.join('')}`,
    })
    const { page, problems } = await visit(url)
    for (const [index, name] of ['vue', 'svelte', 'preact', 'lit'].entries()) {
      await page.click(`#${name}`)
      await expect.poll(() => page.textContent(`#${name}`)).toBe(`${index + 1}1`)
      expect(await styleOf(page, `#${name}`, 'color')).toBe(`rgb(${index + 1}, 0, 0)`)
    }
    expect(await page.locator('#vue svg path').count()).toBe(1)
    expect(await styleOf(page, '#vue', 'width')).toBe('99px')
    expect(await styleOf(page, '#plain', 'color')).toBe('rgb(0, 0, 0)')
    expect(problems).toEqual([])
  })

  test('a site loads offline after one visit, and updates after a deploy', async () => {
    const app = project(
      {
        'assets/app.js': `navigator.serviceWorker.register('/assets/sw.js', { scope: '/' })
          addEventListener('click', async () => { document.title = (await import('./lib/lazy.js')).default })`,
        'assets/lib/lazy.js': 'export default "first"',
        'assets/app.css': 'html { color: rgb(1, 2, 3); background: url(dot.svg) }',
        'assets/dot.svg': '<svg xmlns="http://www.w3.org/2000/svg"/>',
        'assets/sw.js': `import { urls, version } from 'assets:release'
          addEventListener('install', (event) => event.waitUntil(
            caches.open(version).then((cache) => cache.addAll(['/', ...urls])).then(() => skipWaiting())))
          addEventListener('activate', (event) => event.waitUntil(
            caches.keys().then((names) => Promise.all(names.filter((name) => name !== version).map((name) => caches.delete(name))))))
          addEventListener('fetch', (event) => event.respondWith(
            fetch(event.request).catch(() => caches.match(event.request, { ignoreVary: true }))))`,
      },
      { bundles: { '...': true, 'sw.js': { files: 'sw', format: 'iife', fingerprint: false } } },
    )
    const options = { page: (assets) => assets.stylesheetTag('app') + assets.scriptTag('app'), liveReload: false }
    const first = await app.serve(mode, options)
    const { page } = await visit(first.url)
    const cacheNames = () => page.evaluate(() => navigator.serviceWorker.ready.then(() => caches.keys()))
    const titleOffline = async ({ server }) => {
      await server.close()
      await (await page.context().newCDPSession(page)).send('Network.clearBrowserCache')
      await page.reload()
      expect(await styleOf(page, 'html', 'color')).toBe('rgb(1, 2, 3)')
      await page.mouse.click(1, 1)
      return (await page.waitForFunction(() => document.title)).jsonValue()
    }
    const [version] = await cacheNames()
    expect(await titleOffline(first)).toBe('first')

    app.edit({ 'assets/lib/lazy.js': 'export default "second"' })
    const second = await app.serve(mode, { ...options, port: Number(new URL(first.url).port) })
    await page.reload()
    await page.evaluate(async () => void (await (await navigator.serviceWorker.ready).update()))
    await expect.poll(cacheNames, { timeout: 30_000 }).not.toContain(version)
    expect(await titleOffline(second)).toBe('second')
  })

  test('workers, WebAssembly, and packages that expect Node', async () => {
    const app = project(
      {
        'assets/app.js': `import Plain from './lib/worker.ts?worker'
        import Inline from './lib/worker.ts?worker&inline'
        import Shared from './lib/shared.js?sharedworker'
        import url from './lib/worker.ts?worker&url'
        import init from './lib/empty.wasm?init'
        import dragula from 'dragula'
        import initSql from 'sql.js'
        import sqlUrl from 'sql.js/dist/sql-wasm.wasm?url'
        const first = (port) => new Promise((resolve) => { port.onmessage = ({ data }) => resolve(data) })
        window.result = Promise.all([
          ...[new Plain({ name: 'a' }), new Inline({ name: 'b' }), new Worker(url, { type: 'module' }), new Shared().port].map(first),
          init().then((instance) => instance instanceof WebAssembly.Instance),
          dragula([document.documentElement]).containers.length,
          initSql({ locateFile: () => sqlUrl }).then(({ Database }) => new Database().exec('select 6 * 7')[0].values[0][0]),
        ])`,
        'assets/lib/worker.ts': 'import { word } from "./word"; postMessage(word + (name as string))',
        'assets/lib/word.js': 'export const word = "é"',
        'assets/lib/shared.js': 'onconnect = ({ ports }) => ports[0].postMessage("shared")',
        'assets/lib/empty.wasm': Buffer.from('0061736d01000000', 'hex'),
      },
      { compress: false },
    ).install('dragula', 'sql.js')
    const { page, problems } = await visit((await app.serve(mode, { page: (assets) => assets.scriptTag('app') })).url)
    expect(problems).toEqual([])
    expect(await page.evaluate('result')).toEqual(['éa', 'éb', 'é', 'shared', true, 1, 42])
  })
})
