import { posix } from 'node:path'
import type { OutputChunk } from 'rolldown'
import { encodePath } from '../../../../helpers/urls.ts'
import { reachable, remembered } from '../../../base/lists.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import type { Step } from '../../../core/step.ts'
import { packageAround } from '../../../resolve/package-json.ts'
import { codeOf, sourceFileOf } from '../chunks.ts'
import type { BundleContext } from '../context.ts'
import type { Chunk } from '../graph.ts'
import { isVirtual, parseId } from '../ids.ts'
import { type CompiledModule, emptyChunk, type Import, type Target } from './model.ts'
import { moduleName } from './names.ts'
import { type Statement, scanModule } from './scan.ts'

/** What the plugins of a run have found out about a module. */
export interface Notes {
  /** By the external id that stands for each import: its target, and the specifiers by which it is written. */
  links: Map<string, { target: Target; sources: Set<string> }>
  /** The names that its source imports, with their specifier. */
  importedNames: [source: string, names: string[]][]
  accepted: CompiledModule['accepted']
}

/** Converts the bundler's output for one module to plain data. `chunks` are all of the run's, by file name. */
export async function describeModule(
  { step, loader, modules }: BundleContext,
  id: string,
  notes: Notes,
  { chunk, chunks }: { chunk: OutputChunk; chunks: Map<string, OutputChunk> },
): Promise<CompiledModule> {
  const { project } = step
  const name = moduleName(project, loader, id)
  const scanned = scanModule((await loadOxc()).parseSync('module.js', chunk.code).program, chunk.code)
  const isHelper = (specifier: string): boolean => chunks.has(posix.join(posix.dirname(name), specifier))
  const statements = scanned.statements.filter(({ specifier }) => !isHelper(specifier))
  const file = sourceFileOf(step, id)
  return {
    name,
    code: codeOf(step, name, chunk),
    statements: statements.map(({ start, end }) => ({ start, end })),
    imports: importsOf(statements, modules.get(id)?.importedIds ?? [], notes),
    lazyImports: scanned.lazyImports.flatMap(({ start, end, specifier }) => {
      const { target } = notes.links.get(specifier) ?? {}
      return target ? { start, end, target } : []
    }),
    exports: scanned.exports,
    hasTopLevelAwait: scanned.hasTopLevelAwait,
    importsAsNode: importsAsNode(step, id),
    accepted: notes.accepted,
    helpers: helpersOf(step, chunk, chunks),
    assets: [...loader.files.published].filter((built) => chunk.code.includes(encodePath(built))).sort(),
    sheet: loader.files.sheets.get(id),
    source: file ? { file: project.id(file), size: project.disk.size(file) } : undefined,
  }
}

/** `order` is that of the source. The bundler prints the statements in another. */
function importsOf(statements: Statement[], order: string[], { links, importedNames }: Notes): Import[] {
  const imports = new Map<string, Import>()
  const inOrder = statements.toSorted((a, b) => order.indexOf(a.specifier) - order.indexOf(b.specifier))
  for (const { specifier, attributes, bindings, exportsAll } of inOrder) {
    const { target = { id: specifier, external: true }, sources } = links.get(specifier) ?? {}
    const merged = remembered(imports, specifier + attributes, () => ({
      target,
      attributes: target.external ? attributes : '',
      bindings: [],
      names: importedNames.flatMap(([source, names]) => (sources?.has(source) ? names : [])),
      exportsAll: false,
    }))
    merged.bindings.push(...bindings)
    merged.names = [...new Set([...merged.names, ...bindings.map(({ imported }) => imported)])]
    merged.exportsAll ||= exportsAll
  }
  return [...imports.values()]
}

function helpersOf(step: Step, chunk: OutputChunk, chunks: Map<string, OutputChunk>): Chunk[] {
  const importedBy = ({ imports }: OutputChunk): OutputChunk[] => imports.flatMap((file) => chunks.get(file) ?? [])
  return reachable(chunk, importedBy).map((helper) => ({
    ...emptyChunk(helper.fileName),
    code: codeOf(step, helper.fileName, helper),
    imports: importedBy(helper).map(({ fileName }) => fileName),
  }))
}

/** As the bundler decides it, which is given a package.json only for the files of a package. */
function importsAsNode({ project }: Step, id: string): boolean {
  const { path } = parseId(id)
  if (/\.m[jt]s$/.test(id)) return true
  const scope = !isVirtual(id) && packageAround(project, path) && project.scopeOf(path)
  return Boolean(scope && project.packageJson(scope).type === 'module')
}
