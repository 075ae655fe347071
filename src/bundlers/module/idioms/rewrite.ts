import MagicString from 'magic-string'
import { nodesOf, visit } from '../../../base/ast.ts'
import { AssetError, type Location, TOLERATE_MISSING, throwAll } from '../../../base/errors.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import type { Span } from '../../../base/text-edits.ts'
import { LARGE_SCRIPT } from '../../script/outline.ts'
import type { BundleContext } from '../context.ts'
import { fileOf } from '../ids.ts'
import { mayBeAmd, rewriteAmd } from './amd.ts'
import { markCssModules } from './class-name-imports.ts'
import { rewriteComputedImports } from './computed-imports.ts'
import { freeNames } from './free-names.ts'
import { rewriteGlobs } from './glob-imports.ts'
import { rewriteAttributes } from './import-attributes.ts'
import { rewriteImportMeta } from './import-meta.ts'
import { rewriteUrls } from './references.ts'
import { rewriteRequires } from './requires.ts'
import type { Lang, SourceModule } from './source-module.ts'
import { checkWebpackVariables } from './webpack-variables.ts'

/** The variables that CommonJS, AMD or webpack give a module. */
const SUPPLIED =
  'require|module|exports|define|__(non_)?webpack_\\w+|__(dir|file)name|__resourceQuery|__system_context__'

/** The signs of an idiom, in the app's code and in packages. */
const EVERYWHERE = [
  /import\s*\.\s*meta/,
  /import\s*\(\s*(\/\*.*?\*\/\s*)*(`[^`]*\$|["'][^"']*["']\s*[+.])/,
  /\.module\.\w+["'`]/,
  /["'`]\s*(with|assert)\s*\{/,
  /import\s*\(\s*(\/\*.*?\*\/\s*)*["'`][^"`\n]*?["'`]\s*,/,
  /process\.env\.([^N]|N[^O]|NO[^D]|NOD[^E]|NODE[^_]|NODE_[^E])/,
  /import\s*\(\s*\/[/*]\s*webpack/,
  /\brequire\s*\.\s*(context|ensure)\b/,
  /\brequire\s*\(\s*(`\.[^`]*\$|["']\.[^"']*["']\s*[+.])[^;]{0,200}\.json["'`]/,
  /\brequire\s*\(\s*["'][^"'\n]*\.(svg|png|jpe?g|gif|webp|avif|woff2?|ttf|mp[34])["']/,
  /\bmodule\s*\.\s*hot\b/,
  /__webpack_(public_path|nonce)__/,
]

/** The bundler tests these itself, so that most files never pass through JavaScript. */
export const MAY_HAVE_IDIOMS = [
  ...EVERYWHERE,
  /(^|[^.\w$])define\s*\(/,
  /\brequire\s*(\.|\(\s*([^"'\s]|["'][^"'\n]*(["']\s*[+.]|\?|[^./]\.([^j]|jp))))/,
  /\bmodule\s*(\??\.\s*(hot|id|loaded)\b|as\b|\[)|==\s*module\b/,
  /__(non_)?webpack_|__(dir|file)name|__resourceQuery|__system_context__/,
]

/** Many packages have the other signs, in code that is none of our business, and parsing them all would be slow. */
export function needsRewriting(code: string, isPackaged: boolean): boolean {
  const isSmall = code.length <= LARGE_SCRIPT
  return (isSmall && (!isPackaged || mayBeAmd(code))) || EVERYWHERE.some((pattern) => pattern.test(code))
}

/** Rewrites what the bundler does not understand by itself. */
export async function rewriteModule(
  { step, loader, externals }: BundleContext,
  code: string,
  id: string,
  lang: Lang,
): Promise<MagicString> {
  const path = fileOf(step, id)
  const { parse } = await loadOxc()
  const { program } = await parse('module', code, { lang, sourceType: 'module' })
  const nodes = nodesOf(program)
  const isPackaged = step.project.isPackaged(path)
  const text = new MagicString(code)
  const errors: AssetError[] = []
  const imports: string[] = []
  const locate = ({ start, end }: Span): Location => loader.tracer(id).atOffset(start, end - start)
  const module: SourceModule = {
    step,
    path,
    isPackaged,
    isClassic: loader.bundle.format === 'iife',
    isExternal: (specifier) => externals.mapped.some((pattern) => pattern.test(specifier)),
    isGlobal: (specifier) => externals.globals.has(specifier),
    files: loader.files,
    program,
    free: new RegExp(`\\b(${SUPPLIED})\\b`).test(code) ? freeNames(program, new RegExp(`^(${SUPPLIED})$`)) : [],
    text,
    visit: (visitor) => visit(nodes, visitor),
    addImport(binding, specifier) {
      const name = `__import${imports.length}`
      const clause = binding === '*' ? `* as ${name}` : `{${JSON.stringify(binding)} as ${name}}`
      imports.push(`import ${clause} from ${JSON.stringify(specifier)};`)
      return name
    },
    refuse: (message, hint, node) => void errors.push(new AssetError(message, { hint, location: locate(node) })),
    error(message, hint, node) {
      if (!isPackaged) module.refuse(message, hint, node)
    },
    warn(message, hint, node, kind = 'module') {
      if (!isPackaged) step.warn({ kind, message, hint, location: locate(node) })
    },
    warnInPackage: (message, hint, node) => step.warn({ kind: 'module', message, hint, location: locate(node) }),
    missing(message, hint, node) {
      if (step.project.config.missing === 'warn') module.warn(message, hint, node, 'missing file')
      else module.error(message, `${hint}\n${TOLERATE_MISSING}`, node)
    },
  }
  markCssModules(module)
  rewriteAttributes(module)
  rewriteGlobs(module)
  rewriteComputedImports(module)
  rewriteImportMeta(module)
  rewriteRequires(module)
  rewriteAmd(module)
  checkWebpackVariables(module)
  await rewriteUrls(module)
  throwAll(errors)
  // On the first line of code, so that no line moves.
  if (imports.length > 0) text.prependLeft(program.hashbang ? program.hashbang.end + 1 : 0, imports.join(''))
  return text
}
