import type { Input } from '../api/context.ts'
import type { BundleInfo, Context, Plugin, Result, SourceFile } from '../api/plugin.ts'
import { digestValue, sha256 } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import type { BundleConfig } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { advance, type Code } from '../source-maps/code.ts'
import { callHook } from './call-hook.ts'
import { type Subject, subjectFor } from './context.ts'
import type { Member } from './member.ts'

type CodeHook = (code: string, context: Context) => Result | undefined | Promise<Result | undefined>

/** Runs a file through the compilers that its extensions call for, then through the `transformFile` hooks. */
export async function compileMember(step: Step, member: Member, bundle: BundleConfig): Promise<Code> {
  if (member.compiled) return member.code
  const plugins = step.compilation.plugins.having('transformFile', member.file, bundle)
  return (await transformMember(step, await runCompilers(step, member), bundle, plugins)).code
}

export async function runCompilers(step: Step, member: Member): Promise<Member> {
  const { file, dependsOnDigest, inserted = [] } = member
  let { code } = member
  const inputs = inserted.map((path): Input => ({ path, how: 'inserted' }))
  for (const { plugin, compiler, extension } of step.project.languages.parse(file.path).chain) {
    const compile: CodeHook = async (text, context) =>
      (await compiler.compile({ ...file, code: text }, context)) ??
      context.fail(`plugin "${plugin.name}" returned no code`)
    const key = [extension, file.name, dependsOnDigest]
    const { changed, read } = await applyHook(step, plugin, { code, inputs }, key, compile)
    code = changed ?? code
    for (const id of read) if (id !== code.file) inputs.push({ path: step.project.pathOf(id), how: 'compiled' })
  }
  return { ...member, code, inputs, read: inputs.map(({ path }) => step.project.id(path)) }
}

/** Runs one hook of each of these plugins on a member that has been through its compilers. */
export async function transformMember(
  step: Step,
  member: Member,
  bundle: BundleConfig,
  plugins: Plugin[],
  hook: 'prepareStylesheet' | 'transformFile' = 'transformFile',
): Promise<Member> {
  const { file, dependsOnDigest, inputs } = member
  let { code, read = [] } = member
  const info = bundleInfo(bundle)
  for (const plugin of plugins) {
    const transform: CodeHook = (text, context) => plugin[hook]?.({ ...file, code: text, bundle: info }, context)
    const result = await applyHook(step, plugin, { code, inputs }, [hook, file.name, dependsOnDigest, info], transform)
    if (result.changed) [code, read] = [result.changed, [...read, ...result.read]]
  }
  return { ...member, code, read }
}

/** Asks a plugin whether it wants a stylesheet with its imports inlined. */
export async function needsImports(step: Step, plugin: Plugin, { code }: Member): Promise<boolean> {
  if (!plugin.needsImports) return false
  return step.cached(['needs imports', step.compilation.plugins.keyOf(plugin), code.file], async (inner) =>
    Boolean(await callHook(inner, plugin, subjectFor(code.file), (context) => plugin.needsImports?.(context))),
  )
}

/** Stands in a cache key for all that `compileMember` is given. */
export function memberKey(
  { compilation }: Step,
  { file, code, dependsOnDigest }: Member,
  bundle: BundleConfig,
): string {
  const { project, plugins } = compilation
  const compilers = project.languages.parse(file.path).chain.map(({ plugin }) => plugin)
  const transforms = [
    ...plugins.having('prepareStylesheet', file, bundle),
    ...plugins.having('transformFile', file, bundle),
  ]
  const keys = [...compilers, ...transforms].map((plugin) => plugins.keyOf(plugin))
  return [
    file.name,
    codeKey(code),
    dependsOnDigest,
    ...keys,
    transforms.length > 0 && digestValue(bundleInfo(bundle)),
  ].join(' ')
}

/** Whether a module must go through `compileMember`, or can be handed to the module bundler as it is. */
export function needsCompiling({ project, compilation }: Step, file: SourceFile, bundle: BundleConfig): boolean {
  const { chain } = project.languages.parse(file.path)
  const hasCompiler = chain.length > 1 || chain.some(({ compiler }) => !compiler.skipInModules)
  return hasCompiler || compilation.plugins.having('transformFile', file, bundle).length > 0
}

/** Runs each plugin's hook on a bundle or chunk. Returns the same object if none of them changed it. */
export async function transformBundle(
  step: Step,
  hook: 'transformBundle' | 'finishBundle',
  bundle: BundleConfig,
  name: string,
  code: Code,
): Promise<Code> {
  const { plugins } = step.compilation
  let result = code
  for (const plugin of plugins.having(hook, plugins.fileOf(name), bundle)) {
    result = (await applyBundleHook(step, plugin, hook, bundle, name, result)).changed ?? result
  }
  return result
}

/** The result of the last plugin that takes over minifying this bundle or chunk, if one does. */
export async function minifyByPlugin(
  step: Step,
  bundle: BundleConfig,
  name: string,
  code: Code,
): Promise<Code | undefined> {
  const { plugins } = step.compilation
  for (const plugin of plugins.having('minify', plugins.fileOf(name), bundle).reverse()) {
    const { changed, returnedCode } = await applyBundleHook(step, plugin, 'minify', bundle, name, code)
    if (returnedCode) return changed ?? code
  }
  return undefined
}

function applyBundleHook(
  step: Step,
  plugin: Plugin,
  hook: 'transformBundle' | 'minify' | 'finishBundle',
  bundle: BundleConfig,
  name: string,
  code: Code,
): Promise<HookResult> {
  const source = { ...step.compilation.plugins.fileOf(name), bundle: bundleInfo(bundle) }
  return applyHook(step, plugin, { code }, [hook, name, source.bundle], (text, context) =>
    plugin[hook]?.({ ...source, code: text }, context),
  )
}

interface HookResult {
  returnedCode: boolean
  /** Absent if the code stayed as it was. */
  changed?: Code
  /** The ids of the files that the hook read. */
  read: string[]
}

/** Runs one hook on some code, as a cached step of its own. */
function applyHook(step: Step, plugin: Plugin, subject: Subject, key: unknown[], hook: CodeHook): Promise<HookResult> {
  const { code, inputs = [] } = subject
  const inputIds = inputs.map((input) => ({ ...input, path: step.project.id(input.path) }))
  return step.cached([...key, step.compilation.plugins.keyOf(plugin), codeKey(code), inputIds], async (inner) => {
    const result = await callHook(inner, plugin, subject, (context) => hook(code.code, context))
    const read = [...inner.filesRead]
    if (result === undefined || result === null) return { returnedCode: false, read }
    if (result === code.code) return { returnedCode: true, read }
    if (typeof result === 'string' || typeof result.code === 'string')
      return { returnedCode: true, changed: advance(inner.project, code, result), read }
    throw new AssetError(`plugin "${plugin.name}" returned no code`, {
      location: { file: code.file },
      hint: 'The hook must return a string, or { code, map }.',
    })
  })
}

export function bundleInfo({ name, meta = {} }: BundleConfig): BundleInfo {
  return { name, meta }
}

export function codeKey({ code, file, map }: Code): string {
  return `${file} ${sha256(code)} ${map ? sha256(map.mappings) + digestValue([map.sources, map.names, map.sourcesContent]) : ''}`
}
