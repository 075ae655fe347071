// unplugin-vue writes the code for hot replacement only when it is given Vite's server, and then relies on that server to
// tell it what changed. Here each version of a component describes its script, and the page compares the two.

import type { Plugin } from 'rolldown'
import { sha256 } from '../../../../base/digest.ts'
import { loadOxc } from '../../../../base/rolldown.ts'
import type { BundleContext } from '../../context.ts'
import { type CompiledScript, compiledScriptsOf } from '../../plugins/frameworks.ts'
import { defaultExportOf, wrapDefaultExport } from './default-export.ts'

/** What the component's module calls a script that it imports, such as one with `src`. */
const IMPORTED_SCRIPT = '_sfc_main'

/** Hands each component that unplugin-vue has compiled to views/hot/vue.js. */
export function vueComponents(context: BundleContext): Plugin {
  let scripts = new Map<string, CompiledScript>()
  return {
    name: 'assets:hot-vue',
    buildStart({ plugins }) {
      scripts = compiledScriptsOf(plugins) ?? scripts
    },
    transform: {
      filter: { code: IMPORTED_SCRIPT },
      async handler(code, id) {
        const script = scripts.get(id)
        if (!script) return undefined
        const { program, module } = (await loadOxc()).parseSync('module.js', code)
        const statement = defaultExportOf(program)
        if (!statement) return undefined
        const imported = module.staticImports.flatMap(({ entries }) => entries.map(({ localName }) => localName.value))
        const hmrId = JSON.stringify(context.of(id).step.project.id(id))
        return wrapDefaultExport(`${code}\nimport * as __vue from 'vue';`, statement, 'vue.js', [
          '__vue',
          hmrId,
          describe(script, imported),
        ])
      },
    },
  }
}

/** The code of the `script` that views/hot/vue.js takes. `imported` has all the variables that the module imports. */
function describe({ content, imports = {} }: CompiledScript, imported: string[]): string {
  // In TypeScript this line follows the template: it leaves out the imports that the template does not use.
  const digest = sha256(content.replace(/^const __returned__ = .*$/m, '')).slice(0, 16)
  const exposed = Object.entries(imports).flatMap(([name, { isUsedInTemplate }]) => (isUsedInTemplate ? name : []))
  // The others are for the template and the styles.
  const words = new Set([IMPORTED_SCRIPT, ...content.split(/[^\p{ID_Continue}$]+/u)])
  const used = imported.filter((name) => words.has(name))
  return `{ digest: "${digest}", exposed: ${JSON.stringify(exposed)}, imports: () => ({ ${used.join(', ')} }) }`
}
