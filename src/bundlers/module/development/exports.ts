import { remembered } from '../../../base/lists.ts'
import { escapeRegExp } from '../../../base/patterns.ts'
import type { Step } from '../../../core/step.ts'
import { Tracer } from '../../../source-maps/trace.ts'
import { type Binding, type CompiledModule, NeedsWholeBundle } from './model.ts'
import type { Program } from './program.ts'

/** An export of a package or an external. Two of these may well be the same variable. */
const ELSEWHERE = 'elsewhere'

/** Throws if a module imports a name that is not exported, and warns if it reads one from a namespace. */
export function checkImports(step: Step, program: Program): void {
  const known = new Map<string, boolean>()
  const has = (node: string, name: string): boolean =>
    name === '*' ||
    remembered(known, `${name} ${node}`, () => {
      const origins = new Set(originsOf(program, node, name, new Set()))
      return origins.size > 0 && origins.size <= (origins.has(ELSEWHERE) ? 2 : 1)
    })
  const fileOf = (node: string): string => step.project.id(program.facades.get(node)?.target.id ?? node)

  for (const [id, module] of program.modules) {
    for (const [node, { names, bindings }] of program.importsOf(id)) {
      const missing = names.find((name) => !has(node, name))
      if (missing !== undefined)
        throw new NeedsWholeBundle(`${fileOf(id)} imports "${missing}", which ${fileOf(node)} does not export`)
      for (const binding of bindings.filter(({ imported }) => imported === '*')) {
        const name = binding.references.find(({ member }) => member !== undefined && !has(node, member))?.member
        if (name !== undefined) warnOfMember(step, module, binding, name, fileOf(node))
      }
    }
  }
}

/** The variables that an export's name leads to, as ECMAScript's ResolveExport finds them. With several, it is ambiguous. */
function originsOf(program: Program, node: string, name: string, seen: Set<string>): string[] {
  const [module, facade] = [program.modules.get(node), program.facadeExports(node)]
  if (facade)
    return (name === 'default' ? facade.hasDefault : facade.isOpen || facade.names.includes(name)) ? [ELSEWHERE] : []
  if (!module) return [ELSEWHERE]
  const key = `${name} ${node}`
  if (module.exports.includes(name)) return [key]
  if (seen.has(key)) return []
  seen.add(key)

  const imports = program.importsOf(node)
  for (const [from, { bindings }] of imports) {
    const { imported } = bindings.find(({ exportedAs }) => exportedAs.includes(name)) ?? {}
    if (imported !== undefined) return imported === '*' ? [`* ${from}`] : originsOf(program, from, imported, seen)
  }
  if (name === 'default') return []
  return imports.flatMap(([from, { exportsAll }]) => (exportsAll ? originsOf(program, from, name, seen) : []))
}

function warnOfMember(step: Step, { code }: CompiledModule, { local }: Binding, name: string, file: string): void {
  const use = new RegExp(`\\b${escapeRegExp(local)}\\b\\W+${escapeRegExp(name)}`)
  step.warn({
    message: `Import \`${name}\` will always be undefined because there is no matching export in '${file}'`,
    location: new Tracer(step.project, code).atMatch(use),
  })
}
