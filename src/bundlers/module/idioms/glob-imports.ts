import { dirname, join, relative, resolve } from 'node:path'
import picomatch from 'picomatch'
import type { ESTree } from 'rolldown/utils'
import { isRecord } from '../../../../helpers/manifest.ts'
import { didYouMean } from '../../../../helpers/nearest.ts'
import { bytewise } from '../../../base/digest.ts'
import { cleanName, isRelative, withForwardSlashes } from '../../../base/file-names.ts'
import { asCssModule } from '../ids.ts'
import { foldersFor, isAccidentalSecret } from './listing.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, literalValue, unwrap } from './syntax.ts'

interface GlobOptions {
  eager?: boolean
  import?: string
  query?: string | Record<string, string>
  /** The older spelling of `query`. */
  as?: string
  base?: string
  exhaustive?: boolean
  caseSensitive?: boolean
}

/** With the folder at which relative patterns and the keys start. */
type Glob = GlobOptions & { folder: string }

const OPTION_TYPES: Record<string, string> = {
  eager: 'boolean',
  import: 'string',
  query: 'string or object',
  as: 'string',
  base: 'string',
  exhaustive: 'boolean',
  caseSensitive: 'boolean',
}

/** Turns each `import.meta.glob()` into an object of imports, with the keys and the order that Vite gives. */
export function rewriteGlobs(module: SourceModule): void {
  const { text } = module
  const keysOnly = new Set<ESTree.Node>()
  module.visit({
    CallExpression(node) {
      const callee = dottedName(node.callee)
      if (callee === 'Object.keys' && node.arguments[0]) keysOnly.add(unwrap(node.arguments[0]))
      const call = callee === 'import.meta.glob' && readCall(module, node)
      if (!call) return
      const { patterns } = call
      const options = { ...call.options, folder: baseOf(module, patterns, call.options) }
      const entries = matchingFiles(module, patterns, options, node).map((path) => {
        const value = keysOnly.has(node) ? '0' : importOf(module, path, options)
        return `${JSON.stringify(keyOf(module, path, patterns, options))}:${value}`
      })
      const lineBreaks = text.original.slice(node.start, node.end).replace(/[^\n]/g, '')
      text.update(node.start, node.end, `/* @__PURE__ */ Object.assign({${entries}${lineBreaks}})`)
    },
  })
}

function readCall(
  { error }: SourceModule,
  node: ESTree.CallExpression,
): { patterns: string[]; options: GlobOptions } | undefined {
  const [first, second] = node.arguments
  const patterns = [literalValue(first)].flat()
  const options = second ? literalValue(second) : {}
  if (!patterns.every((pattern) => typeof pattern === 'string') || !isRecord(options)) {
    const hint = `The files are listed during the build. Write a wider pattern, such as './pages/*.js', and pick from the result.`
    return void error('the arguments of import.meta.glob must be written out, with no variable in them', hint, node)
  }
  for (const [key, value] of Object.entries(options)) {
    const expected = OPTION_TYPES[key]
    if (expected?.includes(typeof value)) continue
    const known = Object.keys(OPTION_TYPES)
    const hint = expected
      ? `It must be a ${expected}.`
      : didYouMean(key, known) || `The options are ${known.join(', ')}.`
    return void error(
      `import.meta.glob has ${expected ? 'a wrong value for' : 'no option'} "${key}"`,
      hint,
      second ?? node,
    )
  }
  return { patterns, options }
}

function matchingFiles(module: SourceModule, patterns: string[], options: Glob, node: ESTree.Node): string[] {
  const {
    project,
    resolver: { links },
  } = module.step
  const settings = { noextglob: true, nocase: options.caseSensitive === false }
  const excluders = patterns
    .filter((pattern) => pattern.startsWith('!'))
    .map((pattern) => {
      const { folders, glob } = splitPattern(module, pattern.slice(1), options)
      const isMatch = picomatch([glob, `${glob}/**`], { ...settings, dot: true })
      // This form applies anywhere, also outside the project.
      if (pattern.startsWith('!**'))
        return (path: string) => isMatch(cleanName(project.id(path)).replace(/^(\.\.\/)+/, ''))
      return (path: string) => folders.some((folder) => isMatch(cleanName(relative(folder, path))))
    })
  const found = patterns
    .filter((pattern) => !pattern.startsWith('!'))
    .flatMap((pattern) => {
      const { folders, glob } = splitPattern(module, pattern, options)
      const isMatch = picomatch(glob, { ...settings, dot: options.exhaustive })
      const depth = glob.includes('**') ? Infinity : glob.split('/').length
      const files = folders.flatMap((folder) =>
        project.walk(folder, depth, options.exhaustive || /(^|\/)\./.test(glob)),
      )
      const paths = files
        .filter(({ subpath, path }) => isMatch(subpath) && !isAccidentalSecret(module, pattern, path))
        .map(({ path }) => path)
      if (folders.length === 0) {
        module.error(
          `cannot tell where "${pattern}" starts`,
          'Start it with "./", or with "/" for the project\'s root.',
          node,
        )
      } else if (paths.length === 0 && !folders.some((folder) => project.disk.entry(folder))) {
        module.warn(
          `"${pattern}" matches no file`,
          `There is no folder ${project.id(folders[0] ?? '')}.`,
          node,
          'pattern without a match',
        )
      }
      return paths
    })
  return [...new Set(found)]
    .filter(
      (path) => links.realPath(path) !== links.realPath(module.path) && !excluders.some((excludes) => excludes(path)),
    )
    .sort(bytewise)
}

/** Splits a pattern into the folders at which it starts, and the glob below them. */
function splitPattern(module: SourceModule, pattern: string, options: Glob): { folders: string[]; glob: string } {
  const { project } = module.step
  const start = startOf(pattern)
  const glob = pattern.slice(start.length).normalize('NFC')
  if (isRelative(start)) return { folders: [project.folderAt(resolve(options.folder, start))], glob }
  const isAtRoot = /^(\/|\*\*)/.test(pattern) && module.step.resolver.withAlias(pattern, {}) === pattern
  if (isAtRoot) return { folders: [project.folderAt(resolve(join(project.config.root, start)))], glob }
  return { folders: start ? foldersFor(module, start) : [], glob }
}

function startOf(pattern: string): string {
  return /^[^*?{[\\]*\//.exec(pattern)?.[0] ?? ''
}

/** Behind a symlink, a pattern that leaves its folder starts at the module's real place, as an import does. */
function baseOf({ step, path }: SourceModule, patterns: string[], { base = '.' }: GlobOptions): string {
  if (base.startsWith('/')) return step.project.folderAt(join(step.project.config.root, base))
  const real = dirname(step.resolver.links.realPath(path))
  const starts = patterns.map((pattern) => join(base, startOf(pattern))).filter((start) => start.startsWith('..'))
  const from = starts.some((start) => step.project.disk.entry(resolve(real, start))) ? real : dirname(path)
  return step.project.folderAt(join(from, base))
}

function keyOf(module: SourceModule, path: string, patterns: string[], options: Glob): string {
  const fromRoot = !options.base && !patterns.every((pattern) => /^[.!]/.test(pattern))
  const key = fromRoot ? module.step.project.id(path) : withForwardSlashes(relative(options.folder, path))
  return (key.startsWith('../') ? key : `${fromRoot ? '/' : './'}${key}`).normalize('NFC')
}

function importOf(module: SourceModule, path: string, options: GlobOptions): string {
  const { eager, as, query = as ?? '' } = options
  const { import: binding = as === 'raw' || as === 'url' ? 'default' : '*' } = options
  const search = String(typeof query === 'string' ? query : new URLSearchParams(query)).replace(/^\??(?=.)/, '?')
  const specifier = asCssModule(
    `./${withForwardSlashes(relative(dirname(module.step.resolver.links.realPath(module.path)), path))}${search}`,
  )
  if (eager) return module.addImport(binding, specifier)
  return `()=>import(${JSON.stringify(specifier)})${binding === '*' ? '' : `.then(m=>m[${JSON.stringify(binding)}])`}`
}
