import { posix } from 'node:path'
import MagicString from 'magic-string'
import type { Plugin } from 'rolldown'
import type { ESTree } from 'rolldown/utils'
import { nodesOf } from '../../../base/ast.ts'
import { AssetError } from '../../../base/errors.ts'
import { isRelative } from '../../../base/file-names.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import { ASKED_BY_PLUGIN, type BundleContext } from '../context.ts'
import type { Lang } from '../idioms/source-module.ts'
import { dottedName, literalValue, unwrap } from '../idioms/syntax.ts'
import { asCssModule, fileOf } from '../ids.ts'
import { explainImport } from '../resolve.ts'
import { HOT_CONTEXT, RUNTIME_FILES, runtimeCode } from './runtime.ts'

/**
 * Turns `import.meta.hot` into the variable that the linker declares, and loads the page's runtime. It adds the
 * dependencies that a module accepts to `acceptedBy(id)`.
 */
export function hotContext(
  context: BundleContext,
  acceptedBy: (id: string) => Record<string, string> | undefined,
): Plugin {
  return {
    name: 'assets:hot',
    resolveId: {
      filter: { id: /^\.\.?\// },
      handler: (source, importer) =>
        importer?.startsWith(RUNTIME_FILES) && isRelative(source) ? RUNTIME_FILES + posix.normalize(source) : undefined,
    },
    load: { filter: { id: new RegExp(`^${RUNTIME_FILES}`) }, handler: runtimeCode },
    transform: {
      filter: { code: /import\s*\.\s*meta\b[^;\n]*\s*\.\s*hot\b/, moduleType: ['js', 'jsx', 'ts', 'tsx'] },
      async handler(code, id, { moduleType }) {
        const { step, loader, problems } = context.of(id)
        const { parseSync } = await loadOxc()
        const nodes = nodesOf(parseSync('module', code, { lang: moduleType as Lang, sourceType: 'module' }).program)
        const fail = ({ start, end }: ESTree.Node, message: string, hint: string): void => {
          problems.errors.push(
            new AssetError(message, { hint, location: loader.tracer(id).atOffset(start, end - start) }),
          )
        }
        for (const node of nodes.flatMap(acceptedDependencies)) {
          const name = literalValue(node)
          const found =
            typeof name === 'string' &&
            (await this.resolve(asCssModule(name), id, { kind: 'dynamic-import', custom: ASKED_BY_PLUGIN }))
          if (found) Object.assign(acceptedBy(id) ?? {}, { [name]: found.id })
          else if (typeof name === 'string')
            fail(node, `cannot find "${name}"`, explainImport(step, name, fileOf(step, id)))
          else fail(node, 'import.meta.hot.accept cannot follow a computed name', 'Write each name as a string.')
        }
        const text = new MagicString(code)
        for (const node of nodes)
          if (node.type === 'MemberExpression' && dottedName(node) === 'import.meta.hot')
            text.update(node.start, node.end, HOT_CONTEXT)
        return { code: text.toString(), map: text.generateMap({ hires: 'boundary' }).toString() }
      },
    },
  }
}

/** The names in `import.meta.hot.accept(names, callback)`. A lone argument is a callback, unless it is written as a name. */
function acceptedDependencies(node: ESTree.Node): ESTree.Node[] {
  if (node.type !== 'CallExpression' || dottedName(node.callee) !== 'import.meta.hot.accept') return []
  const [first, callback] = node.arguments.map(unwrap)
  if (first?.type === 'ArrayExpression') return first.elements.flatMap((element) => element ?? [])
  return first && (callback || /Literal$/.test(first.type)) ? [first] : []
}
