import type { Plugin } from 'rolldown'
import { loadOxc } from '../../../../base/rolldown.ts'
import { defaultExportOf, wrapDefaultExport } from './default-export.ts'

/** Hands each component that Svelte 5 has compiled to views/hot/svelte.js. */
export function svelteComponents(): Plugin {
  return {
    name: 'assets:hot-svelte',
    transform: {
      filter: {
        code: /export default function [^\s(]+\(\$\$anchor\b/,
        moduleType: ['js'],
      },
      async handler(code) {
        // A custom element can be defined only once.
        if (code.includes('$.create_custom_element(')) return { code: `${code}\nimport.meta.hot.decline();`, map: null }
        // The class API of Svelte 4 needs the component itself.
        if (code.includes('$$_createClassComponent(')) return undefined
        const statement = defaultExportOf((await loadOxc()).parseSync('module.js', code).program)
        return statement && wrapDefaultExport(code, statement, 'svelte.js', ['$'])
      },
    },
  }
}
