// Two plugins of ours run before and after the user's. The first compiles stylesheets, so that the user's plugins get CSS,
// as under Vite. The second loads the files that no plugin transformed, and collects the CSS that the plugins returned.

import { extname } from 'node:path'
import { encode, type SourceMapSegment } from '@jridgewell/sourcemap-codec'
import type { Plugin, SourceDescription, TransformPluginContext } from 'rolldown'
import { TokenType, tokensOf } from '../../../base/css-tokens.ts'
import { sha256 } from '../../../base/digest.ts'
import { type Member, plainMember } from '../../../plugin-host/member.ts'
import { adoptMap, type Code, follow } from '../../../source-maps/code.ts'
import { compileWhole } from '../../stylesheet/compile.ts'
import { scopeFor } from '../../stylesheet/css-modules.ts'
import { ASKED_BY_PLUGIN, type BundleContext } from '../context.ts'
import { fileOf, isVirtual, parseId } from '../ids.ts'
import { explainImport } from '../resolve.ts'

export function handOver(context: BundleContext): { before: Plugin; after: Plugin } {
  const { problems } = context
  /** Each stylesheet as our languages left it. */
  const compiled = new Map<string, Member>()

  const compileSheet = async (
    bundler: TransformPluginContext,
    text: string,
    id: string,
  ): Promise<SourceDescription | undefined> => {
    const own = context.of(id)
    const { step, loader } = own
    const path = sheetPath(own, id)
    if (!path) return undefined
    const file = step.project.file(path)
    const isOnDisk = path === id && loader.offered.has(id)
    const member = isOnDisk ? plainMember(step, file) : { file, code: withItsMap(own, bundler, text, id, path) }
    const whole = await compileWhole(step, member, loader.bundle)
    compiled.set(id, whole)
    return { code: whole.code.code, map: null }
  }

  const takeBack = async (
    bundler: TransformPluginContext,
    text: string,
    id: string,
  ): Promise<SourceDescription | undefined> => {
    const own = context.of(id)
    const { step, loader } = own
    const { code: sheet, read } = compiled.get(id) ?? {}
    const isUntouched = loader.offered.has(id) && text === (sheet?.code ?? loader.offered.get(id))
    if (isUntouched) return loader.loadAsset(id)
    // A plugin may well turn a stylesheet into a script, as for Lit.
    if (sheet && !/^\s*(export\s|import\s*[{"'*\w])/m.test(text)) {
      const { query } = parseId(id)
      const imported = { file: sheet.file, code: followStatements(sheet, text), read }
      const scoped = { ...imported, scope: /\.module\.\w+$/.test(query) ? scopeFor(sheet.file) : undefined }
      return /[?&]inline\b/.test(query) ? loader.files.inlineSheet(scoped) : loader.files.linkSheet(id, scoped)
    }
    // From here on, the bundler reports positions in the plugins' output.
    const isChanged = text !== loader.scripts.get(id)?.code && !isVirtual(id) && !step.project.isPackaged(id)
    if (isChanged) loader.scripts.set(id, withItsMap(own, bundler, text, id, parseId(id).path))
    return undefined
  }

  return {
    before: {
      name: 'assets:before',
      // Vue's plugin leaves it to Vite to find the file in a block's `src`, and would take the name as it is.
      resolveId: {
        filter: { id: /\?vue&.*\bsrc=/ },
        async handler(source, importer = '') {
          const { path, query } = parseId(source)
          const found = await this.resolve(path, importer, { custom: ASKED_BY_PLUGIN })
          if (found && !found.external) return found.id + query
          const { step } = context.of(importer)
          const hint = explainImport(step, path, fileOf(step, importer))
          problems.atImport(path, importer, { message: `cannot find "${path}"`, hint })
          return { id: source, external: true }
        },
      },
      transform: {
        order: 'pre',
        handler(text, id) {
          return problems.guard(compileSheet(this, text, id))
        },
      },
    },
    after: {
      name: 'assets:after',
      transform(text, id) {
        return problems.guard(takeBack(this, text, id), id)
      },
    },
  }
}

/** If a module is a stylesheet: its file, or a made-up one in the same folder whose extension names its language. */
function sheetPath({ step: { project } }: BundleContext, id: string): string | undefined {
  const { path, query, flags } = parseId(id)
  if (flags.size > 0) return undefined
  // A block's `src` may name a file in any language, and Vue then says "lang.css" all the same.
  if (/&src=.*&lang(\.module)?\.css$/.test(query) && project.file(path).name.endsWith('.css')) return path
  const extension = /[?&]lang(?:\.module)?(\.\w+)$/.exec(query)?.[1]?.replace(/\.(post|p)css/, '.css') ?? extname(path)
  if (!project.file(project.pathOf(`file${extension}`)).name.endsWith('.css')) return undefined
  if (isVirtual(id)) return project.pathOf(path.replaceAll(project.config.root, '').replace(/[^\w.-]/g, '_'))
  return query ? `${path}.${sha256(query).slice(0, 4)}${extension}` : path
}

/** A module's code, with the combined source map of the transforms so far. */
function withItsMap(
  { step: { project } }: BundleContext,
  bundler: TransformPluginContext,
  code: string,
  id: string,
  path: string,
): Code {
  const file = project.id(path)
  if (isVirtual(id)) return { code, file }
  const { sources, names, mappings } = bundler.getCombinedSourcemap()
  const real = sources.map((source) => parseId(source ?? id).path)
  return {
    code,
    file,
    map: mappings ? adoptMap(project, { version: 3, sources: real, names, mappings }, file) : undefined,
  }
}

/** Plugins that scope selectors give no map, but keep the statements. So each is mapped to the one of the same number. */
function followStatements(sheet: Code, text: string): Code {
  const before = statementStarts(sheet.code)
  const lines: SourceMapSegment[][] = text.split('\n').map(() => [])
  for (const [index, [line, column]] of statementStarts(text).entries())
    lines[line]?.push([column, 0, ...(before[index] ?? before.at(-1) ?? [0, 0])])
  return follow(sheet, text, { mappings: encode(lines) })
}

function statementStarts(css: string): [line: number, column: number][] {
  const starts: [number, number][] = []
  let [line, lineStart, isFirst] = [0, 0, true]
  for (const [type, text, start] of tokensOf(css)) {
    if (type !== TokenType.Whitespace && type !== TokenType.Comment && type !== TokenType.EOF) {
      if (isFirst) starts.push([line, start - lineStart])
      isFirst = text === '{' || text === '}' || text === ';'
    }
    if (!text.includes('\n')) continue
    line += text.split('\n').length - 1
    lineStart = start + text.lastIndexOf('\n') + 1
  }
  return starts
}
