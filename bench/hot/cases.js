// What each row adds to the reference app. Both contenders get the same sources.

/** Logs each new text of the component, so that its time ends when the page shows the edit. */
const MOUNT_POINT = `const element = document.body.appendChild(document.createElement('div'))
const changes = { subtree: true, childList: true, characterData: true }
new MutationObserver(() => console.log(element.querySelector('p')?.textContent)).observe(element, changes)`

const acceptingModule = (modules) => ({
  work: `a module that accepts itself, among ${modules.toLocaleString('en')}`,
  modules,
  files: { 'assets/hot/start.ts': "import './totals'\n" },
  edited: 'assets/hot/totals.ts',
  source: (text) => `import { groupBy } from 'lodash-es'

export function totals(rows: { kind: string; amount: number }[]): [string, number][] {
  const groups = Object.entries(groupBy(rows, 'kind'))
  return groups.map(([kind, group]) => [kind, group.reduce((sum, row) => sum + row.amount, 0)])
}

console.log('${text}')
if (import.meta.hot) import.meta.hot.accept()
`,
})

const vueComponent = {
  work: "a Vue component's template, among 200 modules",
  modules: 200,
  hasCounter: true,
  files: {
    'assets.config.mjs': `import vue from 'unplugin-vue/rolldown'
export default { sourceMaps: true, rolldown: { plugins: [vue()] } }
`,
    'vite.config.js': viteConfig('@vitejs/plugin-vue'),
    'assets/hot/start.ts': `import { createApp } from 'vue'
import Counter from './Counter.vue'

${MOUNT_POINT}
createApp(Counter).mount(element)
`,
  },
  edited: 'assets/hot/Counter.vue',
  source: (text) => `<script setup lang="ts">
import { ref } from 'vue'
const count = ref(0)
</script>

<template>
  <p>${text}</p>
  <button @click="count++">{{ count }}</button>
</template>

<style scoped>
button { user-select: none }
</style>
`,
}

const reactComponent = {
  work: 'a React component, among 200 modules',
  modules: 200,
  hasCounter: true,
  files: {
    'vite.config.js': viteConfig('@vitejs/plugin-react'),
    'assets/hot/start.tsx': `import { createRoot } from 'react-dom/client'
import Counter from './Counter'

${MOUNT_POINT}
createRoot(element).render(<Counter />)
`,
  },
  edited: 'assets/hot/Counter.tsx',
  source: (text) => `import { useState } from 'react'

export default function Counter() {
  const [count, setCount] = useState(0)
  return (
    <>
      <p>${text}</p>
      <button onClick={() => setCount(count + 1)}>{count}</button>
    </>
  )
}
`,
}

/** `source(text)` is the content of the file `edited`. The page logs `text` once it has that version. */
export const CASES = [acceptingModule(200), acceptingModule(2000), vueComponent, reactComponent]

/** `plugin` is the name of a package. */
export function viteConfig(plugin) {
  return `${plugin ? `import plugin from '${plugin}'` : ''}
export default {
  publicDir: false,
  css: { preprocessorOptions: { scss: { quietDeps: true } } },
  plugins: [${plugin ? 'plugin()' : ''}],
}
`
}
