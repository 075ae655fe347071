// Hot replacement of React, Preact, Vue and Svelte components, in a page whose CSP allows only scripts with its nonce.

import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { startApp } from '../support/frameworks.ts'
import { allIslands, ISLAND_CONFIG, islandsSite } from '../support/islands.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const PACKAGES = [
  'vue',
  'unplugin-vue',
  'svelte',
  'rollup-plugin-svelte',
  'react',
  'react-dom',
  'preact',
  'tailwindcss',
  '@tailwindcss/cli',
]
const poll = (page, code) => expect.poll(() => page.evaluate(code).catch(() => 'navigating'), { timeout: 20_000 })

/** Opens a page with the island `components/Counter`, or with the entry `main` if there is one. Names are in assets/. */
async function open(files, others = {}) {
  const inAssets = (changes) =>
    Object.fromEntries(Object.entries(changes).map(([name, code]) => [`assets/${name}`, code]))
  const app = project({ 'assets/app.css': 'body { margin: 0 }', ...inAssets(files), ...others }).install(...PACKAGES)
  const main = Object.keys(files).find((name) => name.startsWith('main.'))
  const bundles = main ? `bundles: { 'main.js': { files: '${main}', format: 'module' }, 'app.css': 'app.css' }` : ''
  const config = main ? ISLAND_CONFIG.replace("components: 'components/**'", bundles) : ISLAND_CONFIG
  if (!('assets.config.mjs' in others)) app.edit({ 'assets.config.mjs': config })
  const body = (assets) =>
    main
      ? `<main></main>${assets.scriptTag('main')}`
      : `<main>${assets.islandTag('components/Counter', { start: 5 })}</main>`
  const { url, warnings } = await startApp('Fastify', app, 'development', {
    before: ['security for fragments'],
    page: (assets) => `<head>${assets.stylesheetTag('app')}</head><body>${body(assets)}</body>`,
  })
  const { page, problems } = await visit(url)
  expect(warnings()).toEqual([])
  await page.evaluate('window.stayed = true')
  const sources = { ...files }
  const write = (changes) => {
    Object.assign(sources, changes)
    app.edit(inAssets(changes))
  }
  const state = '({ text: document.querySelector("main").innerText.replace(/\\s+/g, " "), stayed: window.stayed })'
  return {
    page,
    problems,
    write,
    replace(name, before, after) {
      expect(sources[name]).toContain(before)
      write({ [name]: sources[name].replace(before, after) })
    },
    click: () => page.click('main button'),
    /** Waits for this text, which must come without a reload. */
    shows: (text) => poll(page, state).toEqual({ text, stayed: true }),
    async reloadsTo(text) {
      await poll(page, state).toEqual({ text, stayed: undefined })
      await page.evaluate('window.stayed = true')
    },
    hasStyle: (property, value) =>
      poll(page, `getComputedStyle(document.querySelector('button')).${property}`).toBe(value),
    fails: (message) => expect.poll(() => problems.join('\n'), { timeout: 20_000 }).toContain(message),
  }
}

/** Opens the page, and clicks its counter from 5 to 6. */
async function openClicked(files, others?) {
  const tab = await open(files, others)
  await tab.click()
  await expect.poll(() => tab.page.textContent('main button')).toContain('6')
  return tab
}

const PLAIN_BUTTON = `function Button({ start }) {
  const [count, setCount] = useState(start)
  return h('button', { onClick: () => setCount(count + 1) }, 'one ', count)
}`

describe.each([
  {
    name: 'React',
    hooks: 'react',
    compat: 'react',
    settings: {},
    recovers: 'shows',
    plain: `import { createElement as h, useState } from 'react'
      import { createRoot } from 'react-dom/client'
      ${PLAIN_BUTTON}
      export default (element, props) => {
        const root = createRoot(element)
        root.render(h(Button, props))
        return () => root.unmount()
      }`,
    mount: `import { createRoot } from 'react-dom/client'
      import { createElement } from 'react'
      import Counter from './components/Counter'
      createRoot(document.querySelector('main')).render(createElement(Counter, { start: 5 }))`,
  },
  {
    name: 'Preact',
    hooks: 'preact/hooks',
    compat: 'preact/compat',
    recovers: 'reloadsTo',
    plain: `import { h, render } from 'preact'
      import { useState } from 'preact/hooks'
      ${PLAIN_BUTTON}
      export default (element, props) => {
        render(h(Button, props), element)
        return () => render(null, element)
      }`,
    settings: { 'tsconfig.json': '{ "compilerOptions": { "jsx": "react-jsx", "jsxImportSource": "preact" } }' },
    mount: `import { h, render } from 'preact'
      import Counter from './components/Counter'
      render(h(Counter, { start: 5 }), document.querySelector('main'))`,
  },
])('$name', ({ hooks, compat, settings, mount, plain, recovers }) => {
  const FILE = 'components/Counter.jsx'
  const counter = (imports = '', content = 'one') => `import { useState } from '${hooks}'
    ${imports}
    export default function Counter({ start }) {
      const [count, setCount] = useState(start)
      return <button onClick={() => setCount(count + 1)}>${content} {count}</button>
    }`
  const start = (files) => openClicked({ [FILE]: counter(), ...files }, settings)
  const withLabel = (label, content = '<Label />') => ({
    [FILE]: counter('import { Label } from "../lib/label"', content),
    'lib/label.tsx': label,
  })

  test.each([
    ['an island', {}],
    ['a component of an entry', { 'main.js': mount }],
  ])('%s keeps its state, until its hooks change', async (_, files) => {
    const tab = await start(files)
    tab.replace(FILE, 'one', 'two')
    await tab.shows('two 6')
    tab.replace(FILE, 'two', 'three')
    await tab.shows('three 6')
    tab.replace(FILE, 'const [count', 'useState(0); const [count')
    await tab.shows('three 5')
    expect(tab.problems).toEqual([])
  })

  test.each([
    ['a function', 'export const Label = (): unknown => <b>one</b>'],
    ['memo', `import { memo } from '${compat}'; export const Label = memo(() => <b>one</b>)`],
    [
      'forwardRef',
      `import { forwardRef } from '${compat}'; export const Label = forwardRef((_, ref) => <b ref={ref}>one</b>)`,
    ],
    [
      'a class',
      `import { Component } from '${compat}'; export class Label extends Component { render() { return <b>one</b> } }`,
    ],
  ])('a child in TypeScript updates: %s', async (_, label) => {
    const tab = await start(withLabel(label))
    tab.replace('lib/label.tsx', '>one', '>two')
    await tab.shows('two 6')
    tab.replace('lib/label.tsx', 'two', 'three')
    await tab.shows('three 6')
    expect(tab.problems).toEqual([])
  })

  test('a child that is first rendered after its update is the new one', async () => {
    const label = 'window.ran = "one"; export const Label = () => <b>one</b>'
    const tab = await start(withLabel(label, '{count > 6 && <Label />}'))
    tab.write({ 'lib/label.tsx': label.replaceAll('one', 'two') })
    await poll(tab.page, 'ran').toBe('two')
    await tab.click()
    await tab.shows('two 7')
  })

  test('a context that is made anew reaches its consumers', async () => {
    const tab = await start({
      [FILE]: counter('import { Provider, Label } from "../lib/label"', '<Provider><Label /></Provider>'),
      'lib/label.tsx': `import { createContext, useContext } from '${compat}'
        const Text = createContext('no provider')
        export const Provider = ({ children }) => <Text.Provider value="one">{children}</Text.Provider>
        export const Label = () => <b>{useContext(Text)}</b>`,
    })
    tab.replace('lib/label.tsx', '"one"', '"two"')
    await tab.shows('two 6')
    tab.replace('lib/label.tsx', '"two"', '"three"')
    await tab.shows('three 6')
  })

  test('custom hooks in plain files keep their state, until they call other hooks', async () => {
    const tab = await start({
      [FILE]: `import { useLabel } from '../lib/use-label'
        export default function Counter({ start }) {
          const [label, add] = useLabel(start)
          return <button onClick={add}>{label}</button>
        }`,
      'lib/use-label.ts': `import { useCount } from './use-count'
        export function useLabel(start: number) {
          const [count, add] = useCount(start)
          return ['one ' + count, add]
        }`,
      'lib/use-count.js': `import { useState } from '${hooks}'
        export function useCount(start) {
          const [count, setCount] = useState(start)
          return [count, () => setCount(count + 1)]
        }`,
    })
    tab.replace('lib/use-label.ts', 'one', 'two')
    await tab.shows('two 6')
    tab.replace('lib/use-count.js', 'return [count', 'return [count * 10')
    await tab.shows('two 60')
    tab.replace('lib/use-label.ts', 'const [count', 'useCount(0); const [count')
    await tab.shows('two 50')
    expect(tab.problems).toEqual([])
  })

  test('a module that exports more than components passes the update on', async () => {
    const tab = await start({
      [FILE]: counter(
        'import { Label, unit } from "../lib/label"; import { twice } from "../lib/twice"',
        '<Label /> {unit} {twice(1)}',
      ),
      'lib/label.jsx': 'export const unit = "kg"; export const Label = () => <b>one</b>',
      'lib/twice.jsx': 'export const twice = (n) => n * 2; export const Other = () => <b />',
    })
    tab.replace('lib/label.jsx', 'kg', 'lb')
    await tab.shows('one lb 2 6')
    tab.replace('lib/twice.jsx', '* 2', '* 3')
    await tab.shows('one lb 3 6')
    expect(tab.problems).toEqual([])
  })

  test('an island that becomes another component reloads the page', async () => {
    const tab = await start({})
    tab.write({ [FILE]: counter('', 'two').replace('Counter', 'Renamed') })
    await tab.reloadsTo('two 5')
  })

  test('an island that has no name is mounted again', async () => {
    const tab = await start({ [FILE]: counter().replace('Counter', '') })
    tab.replace(FILE, 'one', 'two')
    await tab.shows('two 5')
  })

  test('a plain island that calls the framework by itself is mounted again', async () => {
    const tab = await openClicked({ 'components/Counter.js': plain })
    tab.replace('components/Counter.js', "'one '", "'two '")
    await tab.shows('two 5')
  })

  test('a new component beside it leaves its state as it is', async () => {
    const tab = await start({})
    tab.write({
      'components/Label.jsx': 'export default function Label() { return <b>two</b> }',
      [FILE]: counter('import Label from "./Label"', '<Label />'),
    })
    await tab.shows('two 6')
  })

  test('a syntax error, a missing file and a missing export leave the state as it is', async () => {
    const tab = await start({})
    tab.replace(FILE, 'one', '<b>two')
    await tab.page.getByText('Counter.jsx:5').first().waitFor()
    tab.write({ [FILE]: counter('import { Label } from "../lib/label"', '<Label />') })
    await tab.page.getByText('cannot find "../lib/label"').first().waitFor()
    tab.write({ 'lib/label.jsx': 'export const Other = () => <b>three</b>' })
    await tab.page.getByText('"Label" is not exported').first().waitFor()
    tab.write({ 'lib/label.jsx': 'export const Label = () => <b>three</b>' })
    await tab.shows('three 6')
  })

  test.each([
    ['while it renders', 'return <button', 'broken(); return <button'],
    ['while its module runs', 'export default', 'broken(); export default'],
  ])('a component that throws %s recovers', async (_, before, after) => {
    const tab = await start({})
    tab.replace(FILE, before, after)
    await tab.fails('broken is not defined')
    tab.write({ [FILE]: counter('', 'two').replace('useState(start)', 'useState(7)') })
    await tab.shows('two 7')
    await tab.click()
    await tab.shows('two 8')
  })

  test('a child that threw at the first render recovers', async () => {
    const tab = await open(withLabel('export const Label = () => <b>{broken()}</b>'), settings)
    await tab.fails('broken is not defined')
    tab.replace('lib/label.tsx', '{broken()}', 'two')
    await tab[recovers]('two 5')
    await tab.click()
    await tab.shows('two 6')
  })

  test('a child that threw while its parent rendered recovers', async () => {
    const label = 'export const Label = ({ count }) => <b>{count > 6 ? broken() : "one"}</b>'
    const tab = await start(withLabel(label, '<Label count={count} />'))
    await tab.click()
    await tab.fails('broken is not defined')
    tab.write({ 'lib/label.tsx': 'export const Label = () => <b>two</b>' })
    await tab[recovers]('two 5')
  })

  test('a CSS Module restyles it, also with a new class', async () => {
    const tab = await start({
      [FILE]: counter('import styles from "../lib/a.module.css"').replace(
        '<button',
        '<button className={[styles.a, styles.b].join(" ")}',
      ),
      'lib/a.module.css': '.a { z-index: 1 }',
    })
    tab.replace('lib/a.module.css', '1', '2')
    await tab.hasStyle('zIndex', '2')
    tab.replace('lib/a.module.css', '}', '} .b { order: 3 }')
    await tab.hasStyle('order', '3')
    await tab.shows('one 6')
    expect(tab.problems).toEqual([])
  })

  test('a new Tailwind class restyles it', async () => {
    const tab = await start({ 'app.css': '@import "tailwindcss";' })
    tab.replace(FILE, '<button', '<button className="z-47"')
    await tab.hasStyle('zIndex', '47')
    await tab.shows('one 6')
  })
})

test("React's name for Preact gets Preact's updates", async () => {
  const alias = "alias: { react: 'preact/compat', 'react-dom': 'preact/compat' }"
  const tab = await openClicked(
    {
      'components/Counter.jsx': `import { useState } from 'react'
        export default function Counter({ start }) {
          const [count, setCount] = useState(start)
          return <button onClick={() => setCount(count + 1)}>one {count}</button>
        }`,
    },
    { 'assets.config.mjs': `export default { components: 'components/**', ${alias} }` },
  )
  tab.replace('components/Counter.jsx', 'one', 'two')
  await tab.shows('two 6')
})

test("with React's production build, an edit reloads the page", async () => {
  const tab = await open(
    { 'components/Counter.jsx': 'export default function Counter() { return <b>one</b> }' },
    {
      'assets.config.mjs': `export default { components: 'components/**', define: { 'process.env.NODE_ENV': '"production"' } }`,
    },
  )
  await tab.shows('one')
  tab.replace('components/Counter.jsx', 'one', 'two')
  await tab.reloadsTo('two')
})

describe('Vue', () => {
  const FILE = 'components/Counter.vue'
  const TEMPLATE = '<button @click="count++">one {{ count }}</button>'
  const OPTIONS = 'export default { props: ["start"], data() { return { count: this.start } } }'
  const counter = (script = '', template = TEMPLATE) => `<script setup lang="ts">
    import { ref } from 'vue'
    ${script}
    const props = defineProps<{ start: number }>()
    const count = ref(props.start)
    </script>
    <template>${template}</template>
    <style scoped>button { z-index: 1 }</style>`
  const withLabel = (label, content = '<Label />') => ({
    [FILE]: counter('import Label from "../lib/Label.vue"', TEMPLATE.replace('one', content)),
    'lib/Label.vue': label,
  })
  const mount = `import { createApp } from 'vue'
    import Counter from './components/Counter.vue'
    createApp(Counter, { start: 5 }).mount('main')`

  test.each([
    ['an island in TypeScript', { [FILE]: counter() }],
    ['a component of an entry', { [FILE]: counter(), 'main.js': mount }],
    ['the Options API', { [FILE]: counter().replace(/<script.*script>/s, `<script>${OPTIONS}</script>`) }],
  ])('%s keeps its state, until its script changes', async (_, files) => {
    const tab = await openClicked(files)
    tab.replace(FILE, 'one', 'two')
    await tab.shows('two 6')
    tab.replace(FILE, 'z-index: 1', 'z-index: 2')
    await tab.hasStyle('zIndex', '2')
    await tab.shows('two 6')
    tab.replace(FILE, '.start', '.start * 2')
    await tab.shows('two 10')
    await tab.click()
    tab.replace(FILE, 'two', 'three')
    await tab.shows('three 11')
    expect(tab.problems).toEqual([])
  })

  test('blocks with `src` update in the same way', async () => {
    const tab = await openClicked({
      [FILE]:
        '<script src="../lib/a.js"></script><template src="../lib/a.html"></template><style scoped src="../lib/a.css"></style>',
      'lib/a.js': OPTIONS,
      'lib/a.html': TEMPLATE,
      'lib/a.css': 'button { z-index: 1 }',
    })
    tab.replace('lib/a.html', 'one', 'two')
    await tab.shows('two 6')
    tab.replace('lib/a.css', '1', '2')
    await tab.hasStyle('zIndex', '2')
    await tab.shows('two 6')
    tab.replace('lib/a.js', '.start', '.start * 2')
    await tab.shows('two 10')
    expect(tab.problems).toEqual([])
  })

  test('a template with `src` sees a new variable of its script', async () => {
    const tab = await openClicked({
      [FILE]: counter().replace(/<template.*template>/s, '<template src="../lib/a.html"></template>'),
      'lib/a.html': TEMPLATE.replace('one', '{{ label }}'),
    })
    tab.replace(FILE, 'const props', 'const label = "two"; const props')
    await tab.shows('two 5')
  })

  test('a child updates alone, and its parent keeps its state through edits to both', async () => {
    const tab = await openClicked(
      withLabel('<script setup>const text = "one"</script><template><b>{{ text }}</b></template>'),
    )
    tab.replace('lib/Label.vue', 'one', 'two')
    await tab.shows('two 6')
    tab.replace(FILE, '<Label />', 'no label')
    await tab.shows('no label 6')
    tab.replace(FILE, 'no label', '<Label /> again')
    await tab.shows('two again 6')
    expect(tab.problems).toEqual([])
  })

  test('a child that is hidden while it gets a new prop has it afterwards', async () => {
    const tab = await open(withLabel('<template><b>one</b></template>', '<Label v-if="count !== 6" />'))
    await tab.click()
    await tab.shows('6')
    tab.write({
      'lib/Label.vue': `<script>window.ran = true; export default { props: { text: { default: 'two' } } }</script>
        <template><b>{{ text }}</b></template>`,
    })
    await poll(tab.page, 'window.ran').toBe(true)
    await tab.click()
    await tab.shows('two 7')
  })

  test('a template can start to use an import', async () => {
    const tab = await openClicked(withLabel('<template><b>two</b></template>', 'one'))
    tab.replace(FILE, 'one', '<Label />')
    await tab.shows('two 5')
  })

  test('an edit to a module that the script imports runs the script again', async () => {
    const tab = await openClicked({
      [FILE]: counter(
        'import { label } from "../lib/label"; const text = label()',
        TEMPLATE.replace('one', '{{ text }}'),
      ),
      'lib/label.ts': 'export const label = () => "one"',
    })
    tab.replace('lib/label.ts', 'one', 'two')
    await tab.shows('two 5')
  })

  test.each([
    ['only types', ''],
    ['values too', 'import "../lib/props"'],
  ])('props follow their imported type, in a file with %s', async (_, statement) => {
    const tab = await open({
      [FILE]: `<script setup lang="ts">import type { Props } from '../lib/props'; ${statement}; defineProps<Props>()</script>
        <template><b>{{ Object.keys($props).join() }}</b></template>`,
      'lib/props.ts': 'export interface Props { start: number }',
    })
    await tab.shows('start')
    tab.replace('lib/props.ts', 'number', 'number; end?: number')
    await tab.shows('start,end')
  })

  test('a named export passes the update on', async () => {
    const tab = await openClicked({
      [FILE]: counter('import { unit } from "../lib/Label.vue"', TEMPLATE.replace('one', '{{ unit }}')),
      'lib/Label.vue': '<script>export const unit = "kg"; export default {}</script>',
    })
    tab.replace('lib/Label.vue', 'kg', 'lb')
    await tab.shows('lb 5')
  })

  test('styles update: a new class of a module, a first scoped block, and Tailwind', async () => {
    const tab = await openClicked({
      [FILE]: counter('', TEMPLATE.replace('<button', '<button :class="[$style.a, $style.b]"')).replace(
        'scoped>button',
        'module>.a',
      ),
      'app.css': '@import "tailwindcss";',
    })
    tab.replace(FILE, '</style>', '.b { order: 3 }</style>')
    await tab.hasStyle('order', '3')
    tab.replace(FILE, '<button', '<button class="opacity-47"')
    await tab.hasStyle('opacity', '0.47')
    await tab.shows('one 6')
    tab.replace(FILE, '</style>', '</style><style scoped>button { flex-grow: 4 }</style>')
    await tab.hasStyle('flexGrow', '4')
    tab.replace(FILE, '<style scoped>button { flex-grow: 4 }</style>', '')
    await tab.hasStyle('flexGrow', '0')
    await tab.shows('one 5')
    expect(tab.problems).toEqual([])
  })

  test('a syntax error leaves the state as it is', async () => {
    const tab = await openClicked({ [FILE]: counter() })
    tab.replace(FILE, 'one', '<b>two')
    await tab.page.getByText('missing end tag').first().waitFor()
    tab.replace(FILE, 'two', 'two</b>')
    await tab.shows('two 6')
  })

  test.each([
    ['its template', 'one', '{{ broken() }}', 'two 6'],
    ['its script', 'const props', 'broken(); const props', 'two 5'],
  ])('a component that throws in %s recovers', async (_, before, after, text) => {
    const tab = await openClicked({ [FILE]: counter() })
    tab.replace(FILE, before, after)
    await tab.fails('broken is not')
    tab.write({ [FILE]: counter().replace('one', 'two') })
    await tab.shows(text)
  })

  test.each([
    ['template', '<template><b>{{ broken() }}</b></template>'],
    ['script', '<script setup>broken()</script><template><b>one</b></template>'],
  ])('a child whose %s threw at the first render recovers', async (_, label) => {
    const tab = await open(withLabel(label))
    await tab.fails('broken is not')
    tab.write({ 'lib/Label.vue': '<template><b>two</b></template>' })
    await tab.shows('two 5')
    await tab.click()
    await tab.shows('two 6')
  })
})

describe('Svelte', () => {
  const FILE = 'components/Counter.svelte'
  const counter = (script = '', content = 'one') => `<script lang="ts">
    ${script}
    let { start }: { start: number } = $props()
    let clicks = $state(0)
    </script>
    <button onclick={() => clicks++}>${content} {start + clicks}</button>
    <style>button { z-index: 1 }</style>`
  const withLabel = (label, content = '<Label />') => ({
    [FILE]: counter('import Label from "../lib/Label.svelte"', content),
    'lib/Label.svelte': label,
  })
  const mount = `import { mount } from 'svelte'
    import Counter from './components/Counter.svelte'
    mount(Counter, { target: document.querySelector('main'), props: { start: 5 } })`

  test.each([
    ['an island', {}],
    ['a component of an entry', { 'main.js': mount }],
  ])('%s updates in place, and a style keeps its state', async (_, files) => {
    const tab = await openClicked({ [FILE]: counter(), ...files })
    tab.replace(FILE, 'z-index: 1', 'z-index: 2')
    await tab.hasStyle('zIndex', '2')
    await tab.shows('one 6')
    tab.replace(FILE, 'one', 'two')
    await tab.shows('two 5')
    tab.replace(FILE, 'two', 'three')
    await tab.shows('three 5')
    expect(tab.problems).toEqual([])
  })

  test('children in a list update, and can be reordered afterwards', async () => {
    const list = '{#each clicks % 2 ? ["a", "b"] : ["b", "a"] as name (name)}<Label {name} />{/each}'
    const tab = await openClicked(withLabel('<script>let { name } = $props()</script><b>{name}1</b>', list))
    tab.replace('lib/Label.svelte', '}1', '}2')
    await tab.shows('a2b2 6')
    await tab.click()
    await tab.shows('b2a2 7')
    expect(tab.problems).toEqual([])
  })

  test("a parent's bindings lead to the new child", async () => {
    const tab = await openClicked({
      [FILE]: counter(
        'import Label from "../lib/Label.svelte"; let label, text = $state()',
        '<Label bind:this={label} bind:text />{text}',
      ).replace('clicks++', '{ clicks++; label.fill() }'),
      'lib/Label.svelte':
        '<script>let { text = $bindable() } = $props(); export const fill = () => { text = "one" }</script><b>old</b>',
    })
    tab.write({
      'lib/Label.svelte':
        '<script>let { text = $bindable() } = $props(); export const fill = () => { text = "two" }</script><b>new</b>',
    })
    await tab.shows('newone 6')
    await tab.click()
    await tab.shows('newtwo 7')
  })

  test('a named export passes the update on', async () => {
    const tab = await openClicked({
      [FILE]: counter('import { unit } from "../lib/Label.svelte"', '{unit}'),
      'lib/Label.svelte': '<script module>export const unit = "kg"</script>',
    })
    tab.replace('lib/Label.svelte', 'kg', 'lb')
    await tab.shows('lb 5')
  })

  test('a component that throws recovers', async () => {
    const tab = await openClicked(withLabel('<b>one</b>'))
    tab.replace('lib/Label.svelte', 'one', '{broken()}')
    await tab.fails('broken is not defined')
    tab.replace('lib/Label.svelte', '{broken()}', 'two')
    await tab.shows('two 6')
    await tab.click()
    await tab.shows('two 7')
  })

  test('a child that threw at the first render recovers', async () => {
    const tab = await open(withLabel('<b>{broken()}</b>'))
    await tab.fails('broken is not defined')
    tab.replace('lib/Label.svelte', '{broken()}', 'two')
    await tab.shows('two 5')
  })
})

test.each([
  ['production', {}],
  ['development', { hot: false }],
])('%s %j has no code for hot replacement', async (mode, options) => {
  const { url } = await startApp('Fastify', islandsSite(), mode, { page: allIslands, ...options })
  const { page } = await visit(url)
  await expect.poll(() => page.locator('button').count()).toBe(5)
  const urls = await page.evaluate('performance.getEntriesByType("resource").map(({ name }) => name)')
  const scripts = urls.filter((address) => /\.js(\?|$)/.test(address))
  const code = (await Promise.all(scripts.map(async (address) => (await fetch(address)).text()))).join()
  expect(code.match(/acceptComponent|createSignature|__PREFRESH__|performReactRefresh/g)).toBeNull()
})

test('an edit to a Svelte custom element reloads the page, although its importer accepts updates', async () => {
  const tab = await open(
    {
      'main.js': 'import "./lib/view.js"',
      'lib/view.js': `import './Badge.svelte'; import.meta.hot.accept()
        document.querySelector('main').innerHTML = '<my-badge></my-badge>'`,
      'lib/Badge.svelte': '<svelte:options customElement={{ tag: "my-badge", shadow: "none" }} /><p>one</p>',
    },
    {
      'assets.config.mjs': `import svelte from 'rollup-plugin-svelte'
        export default { rolldown: { plugins: [svelte({ compilerOptions: { customElement: true } })] } }`,
    },
  )
  await tab.shows('one')
  tab.replace('lib/Badge.svelte', '>one<', '>two<')
  await tab.reloadsTo('two')
})
