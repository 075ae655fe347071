import type { Plugin } from 'rolldown'
import { loadOxc } from '../../../../base/rolldown.ts'
import { defaultExportOf, wrapDefaultExport } from './default-export.ts'

/** Hands each component that Svelte 5 has compiled to views/hot/svelte.js. */
export function svelteComponents(): Plugin {
  return {
    name: 'assets:hot-svelte',
    transform: {
      filter: {
        code: {
          include: /export default function [^\s(]+\(\$\$anchor\b/,
          // A custom element is defined only once, and the class API of Svelte 4 needs the component itself.
          exclude: /\$\.create_custom_element\(|\$\$_createClassComponent\(/,
        },
        moduleType: ['js'],
      },
      async handler(code) {
        const statement = defaultExportOf((await loadOxc()).parseSync('module.js', code).program)
        return statement && wrapDefaultExport(code, statement, 'svelte.js', ['$'])
      },
    },
  }
}
