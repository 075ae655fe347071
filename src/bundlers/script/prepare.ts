import type { ESTree } from 'rolldown/utils'
import { AssetError, type Location } from '../../base/errors.ts'
import type { Span } from '../../base/text-edits.ts'
import type { BundleConfig } from '../../config/bundles.ts'
import type { Step } from '../../core/step.ts'
import { codeKey, compileMember } from '../../plugin-host/code-hooks.ts'
import type { Member } from '../../plugin-host/member.ts'
import type { Code } from '../../source-maps/code.ts'
import { extentOf } from '../../source-maps/join.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { adoptLinkedMap, blankOut, keepLicences } from '../comments.ts'
import { classicAlternative } from './browser-builds.ts'
import { helperRequiredBy, requireHelpers } from './helpers.ts'
import { lower } from './lower.ts'
import { minifyScript } from './minify.ts'
import { MENTIONS_NODE, nodeUses } from './node-uses.ts'
import { parseScript, parseTopLevel, type TopLevel } from './parse.ts'
import { type Declared, declarations, isUseStrict } from './scope.ts'
import { globalUses, type Use } from './uses.ts'

/** A classic script that is ready to be joined, with the facts needed to check that joining is safe. */
export interface Script {
  code: Code
  /** Its uses of globals were not analysed, because only its outline was parsed. */
  hasUnknownUses?: boolean
  /** The script contains only comments. */
  blank: boolean
  /** The location of its "use strict" directive. */
  strict?: Location
  globals: { name: string; kind: Declared['kind']; location: Location }[]
  /** The globals that it uses while it loads. */
  uses: LocatedUse[]
  /** The globals that each of its global functions uses when called. */
  usesWhenCalled: [string, LocatedUse[]][]
  /** The globals of Node that it cannot load without. */
  nodeUses: { name: string; location: Location }[]
}

type Uses = Pick<Script, 'uses' | 'usesWhenCalled'>
type LocatedUse = Omit<Use, 'offset'> & { location: Location }

/** The work after compiling is keyed by the compiled code, so it is reused even if a plugin has to run again. */
export async function prepareScript(step: Step, member: Member, bundle: BundleConfig, sloppy = false): Promise<Script> {
  const source = await compileMember(step, member, bundle)
  const { targets, define } = step.project.config
  return step.cached(['script', codeKey(source), targets, define, bundle.minify, step.maps, sloppy], async (inner) => {
    const compiled = await requireHelpers(inner, source)
    const parsed = await parseTopLevel(inner, compiled)
    const tracer = new Tracer(inner.project, compiled)
    const { program, comments, isOutline } = parsed
    const prologue = program.body.filter(isUseStrict)
    const dropped = [...(await emptyExports(inner, member, parsed, tracer, bundle)), ...(sloppy ? prologue : [])]
    const blank = program.body.length === dropped.length
    const strict = sloppy ? undefined : prologue[0]
    const own = program.body.filter((node) => !helperRequiredBy(node))
    const declared = declarations(own, strict !== undefined)
    const names = new Set(declared.map(({ name }) => name))

    // A hashbang is legal only at byte 0, and terser rejects `-->` there.
    const plain = compiled.code.replace(/^#!/, '//').replace(/^-->/, '// ')
    // A semicolon replaces each dropped statement, so that the statements around it do not merge.
    const linked = adoptLinkedMap(inner, { ...compiled, code: blankOut(plain, dropped, blank ? ' ' : ';') }, comments)
    const lowered = await lower(inner, linked, names, isOutline)
    let code = lowered
    if (bundle.minify)
      code = await minifyScript(inner, code, bundle.minify, false, code === linked ? declared : undefined)
    code = keepLicences(code, compiled.code, comments)
    const map = inner.maps ? code.map : undefined
    // The extent only makes joining faster, and development seldom joins the maps.
    const extent = map && inner.compilation.mode === 'production' ? extentOf(map.mappings) : undefined

    return {
      code: { code: code.code, file: code.file, map: map && { ...map, extent } },
      hasUnknownUses: isOutline,
      blank,
      strict: strict && tracer.positionOf(strict.start, 12),
      globals: declared.map(({ name, kind, offset }) => ({
        name,
        kind,
        location: tracer.positionOf(offset, name.length),
      })),
      ...locatedUses(program, tracer, names),
      nodeUses: await locatedNodeUses(inner, lowered, lowered === linked ? program : undefined),
    }
  })
}

/** Takes the lowered code, because `define` may have replaced a use. `program` is that code's tree, if it is known. */
async function locatedNodeUses(step: Step, code: Code, program?: ESTree.Program): Promise<Script['nodeUses']> {
  if (!MENTIONS_NODE.test(code.code)) return []
  const tracer = new Tracer(step.project, code)
  const uses = [...nodeUses(program ?? (await parseTopLevel(step, code)).program)].sort(([, a], [, b]) => a - b)
  return uses.map(([name, offset]) => ({ name, location: tracer.positionOf(offset, name.length) }))
}

/** Analyses the uses of a script that `hasUnknownUses`. Needed only if it mentions a global that another file declares. */
export async function analyseUses(
  step: Step,
  member: Member,
  bundle: BundleConfig,
  { globals }: Script,
): Promise<Uses> {
  const compiled = await compileMember(step, member, bundle)
  return step.cached(['uses', codeKey(compiled)], async (inner) => {
    const { program } = await parseScript(inner, compiled)
    return locatedUses(program, new Tracer(inner.project, compiled), new Set(globals.map(({ name }) => name)))
  })
}

function locatedUses(program: ESTree.Program, tracer: Tracer, declared: Set<string>): Uses {
  const { loading, whenCalled } = globalUses(program)
  const located = (uses: Use[]): LocatedUse[] =>
    uses
      .filter(({ name, how }) => how === 'call' || !declared.has(name))
      .map(({ name, how, offset }) => ({ name, how, location: tracer.positionOf(offset, name.length) }))
  return { uses: located(loading), usesWhenCalled: whenCalled.map(([name, uses]) => [name, located(uses)]) }
}

/** Finds the `export {}` that TypeScript emits for a file that imported only types. Throws for other module syntax. */
async function emptyExports(
  step: Step,
  { file }: Member,
  { program, module }: TopLevel,
  tracer: Tracer,
  bundle: BundleConfig,
): Promise<Span[]> {
  if (!module.hasModuleSyntax) return []
  const statements = program.body.filter(({ type }) => /^(Import|Export)/.test(type))
  const isEmpty = (node: ESTree.Node): boolean =>
    node.type === 'ExportNamedDeclaration' && !node.declaration && !node.source && node.specifiers.length === 0
  const offence = statements.find((node) => !isEmpty(node)) ?? module.importMetas[0]
  if (!offence && statements.length > 0) return statements
  throw new AssetError(`an ES module cannot be joined into the classic bundle "${bundle.name}"`, {
    location: tracer.atOffset(offence?.start ?? 0, 6),
    hint: step.project.isPackaged(file.path)
      ? await classicAlternative(step, file.path)
      : `Give the bundle one entry that imports the rest, with "format: 'module'", or use the library's classic build.`,
  })
}
