// Fast Refresh, for React and Preact. Oxc's transform registers each component, and gives a signature to each function
// that calls hooks. The files in views/hot/ do the rest.

import type { Plugin } from 'rolldown'
import type { ESTree, ParseResult } from 'rolldown/utils'
import { splitPackage } from '../../../../base/packages.ts'
import { loadOxc } from '../../../../base/rolldown.ts'
import { packageAround } from '../../../../resolve/package-json.ts'
import { follow } from '../../../../source-maps/code.ts'
import type { BundleContext } from '../../context.ts'
import type { Lang } from '../../idioms/source-module.ts'
import { isVirtual, parseId } from '../../ids.ts'
import { RUNTIME_FILES } from '../runtime.ts'
import { defaultExportOf } from './default-export.ts'

type Framework = 'react' | 'preact'

/** By a package that a module imports, perhaps only through its JSX: the name under which to look for its framework. */
const IMPORTED: Record<string, string> = { react: 'react', '@emotion/react': 'react', preact: 'preact' }
/** By the package that this name leads to. Many apps install or alias Preact as `react`. */
const INSTALLED: Record<string, Framework> = { react: 'react', preact: 'preact', '@preact/compat': 'preact' }
const HOOK = /\buse[A-Z]/
/** How the transform starts each of the statements that it adds at a module's end. */
const REGISTRATION = /^\$RefreshReg\$\(/gm
const quote = JSON.stringify

export function refreshComponents(shared: BundleContext): Plugin {
  return {
    name: 'assets:refresh',
    transform: {
      filter: { code: [HOOK, /react/, /<\/|\/>/], moduleType: ['js', 'jsx', 'ts', 'tsx'] },
      async handler(source, id, { moduleType }) {
        if (isVirtual(id)) return undefined
        const context = shared.of(id)
        const { step, loader } = context
        const from = parseId(id).path
        const find = (name: string): Framework | undefined => frameworkNamed(context, name, from)
        if (!find('react') && !find('preact')) return undefined

        const { transformSync, parseSync } = await loadOxc()
        const { code, map, errors } = transformSync(from, source, {
          lang: moduleType as Lang,
          sourceType: 'unambiguous',
          tsconfig: loader.bundlerReadsTsconfigs && moduleType !== 'js',
          jsx: { refresh: true },
          sourcemap: true,
        })
        // The bundler reports a mistake, in the same words as in production.
        if (errors.length > 0) return undefined
        const parsed = parseSync('module.js', code)
        // An import would turn CommonJS into an ES module.
        if (!parsed.module.hasModuleSyntax) return undefined
        const names = parsed.module.staticImports.map(
          ({ moduleRequest }) => splitPackage(moduleRequest.value).packageName,
        )
        const [framework] = names.flatMap((name) => (Object.hasOwn(IMPORTED, name) && find(IMPORTED[name] ?? '')) || [])
        if (!framework && !(/\.m?[jt]sx?$/.test(id) && code.includes('$RefreshSig$'))) return undefined

        const text = withRuntime(code, parsed, framework, step.project.id(id))
        // From here on, the bundler reports positions in this code.
        loader.scripts.set(id, follow(loader.scripts.get(id) ?? loader.asWritten(id), text, map))
        return { code: text, map: step.maps ? quote(map) : null, moduleType: 'js' }
      },
    },
  }
}

/** Returns undefined unless the name leads to a copy of React or Preact that our runtime can reach. */
function frameworkNamed({ step, externals }: BundleContext, name: string, from: string): Framework | undefined {
  const { project } = step
  const find = (name: string, from: string): string | undefined =>
    externals.globals.has(name) || externals.mapped.some((pattern) => pattern.test(name))
      ? undefined
      : step.find(name, { kind: 'import', from })?.path
  const path = find(name, from)
  const home = path && packageAround(project, path)
  const framework = home ? INSTALLED[String(project.packageJson(home).name)] : undefined
  if (framework !== 'preact') return framework
  // Preact's runtime imports the app's copy. React's finds every copy through a global.
  const apps = find('preact', project.pathOf('package.json'))
  return apps && apps === find('preact', from) ? framework : undefined
}

/** Connects a transformed module to the runtime. All changes are at its end, so the source map stays true. */
function withRuntime(code: string, parsed: ParseResult, framework: Framework | undefined, name: string): string {
  const signatures = `import { createSignature as $RefreshSig$ } from ${quote(`${RUNTIME_FILES}signatures.js`)};`
  if (!framework) return `${code.replace(REGISTRATION, 'void (')}\n${signatures}`
  const runtime = quote(`${RUNTIME_FILES}${framework}.js`)
  const exports = exportedVariables(parsed)
  return [
    code.replace(REGISTRATION, () => `__registerComponent(${quote(name)}, `),
    signatures,
    `import { registerComponent as __registerComponent, acceptComponents as __acceptComponents } from ${runtime};`,
    exports ? `__acceptComponents(import.meta.hot, ${quote(name)}, ${exports});` : '',
  ].join('\n')
}

/** The code of an object with all of a module's exports. Returns undefined if one is not in a variable of its own. */
function exportedVariables({ module, program }: ParseResult): string | undefined {
  const properties = module.staticExports
    .flatMap(({ entries }) => entries)
    .map(({ moduleRequest, exportName, localName }) => {
      const variable = localName.name ?? assignedVariable(defaultExportOf(program)?.declaration)
      return moduleRequest || !variable ? undefined : `${quote(exportName.name ?? 'default')}: ${variable}`
    })
  return properties.includes(undefined) ? undefined : `{ ${properties.join(', ')} }`
}

/** The transform turns `export default memo(Chart)` into `export default _c = memo(Chart)`. */
function assignedVariable(node: ESTree.Node | undefined): string | undefined {
  return node?.type === 'AssignmentExpression' && node.left.type === 'Identifier' ? node.left.name : undefined
}
