import { project } from './project.ts'

export const ISLAND_CONFIG = `import vue from 'unplugin-vue/rolldown'
  import svelte from 'rollup-plugin-svelte'
  export default { components: 'components/**', compress: false, rolldown: { plugins: [vue(), svelte()] } }`

const jsx = (hooks) => `import { useEffect, useState } from '${hooks}'
  export default function Counter({ label }) {
    const [count, setCount] = useState(0)
    useEffect(() => () => { window.unmounted.push(label) }, [])
    return <button onClick={() => setCount(count + 1)}>{label} {count}</button>
  }`

/** Each shows its label and how often it was clicked, and notes its label in `unmounted`. */
export const COUNTERS = {
  'Vue.vue': `<script setup>
    import { onUnmounted, ref } from 'vue'
    const { label } = defineProps(['label'])
    const count = ref(0)
    onUnmounted(() => window.unmounted.push(label))
    </script>
    <template><button @click="count++">{{ label }} {{ count }}</button></template>
    <style scoped>button { z-index: 1 }</style>`,
  'Svelte.svelte': `<script>
    import { onDestroy } from 'svelte'
    let { label } = $props()
    let count = $state(0)
    onDestroy(() => window.unmounted.push(label))
    </script>
    <button onclick={() => count++}>{label} {count}</button>
    <style>button { z-index: 2 }</style>`,
  'React.tsx': jsx('react'),
  'Preact.jsx': `/** @jsxImportSource preact */\n${jsx('preact/hooks')}`,
  'Plain.js': `export default (element, { label }) => {
    let count = 0
    const button = element.appendChild(document.createElement('button'))
    button.textContent = label + ' 0'
    button.onclick = () => { button.textContent = label + ' ' + ++count }
    return () => window.unmounted.push(label)
  }`,
}
export const KINDS = Object.keys(COUNTERS).map((file) => file.split('.')[0])

export function islandsSite(files = {}) {
  return project({
    'assets.config.mjs': ISLAND_CONFIG,
    'assets/app.js': 'import "@hotwired/turbo"; window.unmounted = []',
    'assets/app.css': 'body { margin: 0 }',
    ...Object.fromEntries(Object.entries(COUNTERS).map(([file, code]) => [`assets/components/${file}`, code])),
    ...files,
  }).install('@hotwired/turbo', 'vue', 'unplugin-vue', 'svelte', 'rollup-plugin-svelte', 'react', 'react-dom', 'preact')
}

export const allIslands = (assets, suffix = '') =>
  KINDS.map((kind) => assets.islandTag(`components/${kind}`, { label: kind + suffix })).join('')
