import { join } from 'node:path'
import { isUrl } from '../../../helpers/urls.ts'
import type { Context, Source } from '../../api/plugin.ts'
import { type CSSToken, type StyleSyntax, spanOf, syntaxOf, TokenType, tokensOf } from '../../base/css-tokens.ts'
import { type Location, locationAt } from '../../base/errors.ts'
import type { Span } from '../../base/text-edits.ts'
import { isPackaged } from '../paths.ts'

export interface TailwindUse {
  /** The first rule that needs Tailwind. */
  location: Location
  /** The package.json of the package that brings Tailwind and its scanner, if one is installed. */
  integration: string | undefined
  /** The stylesheets name a plugin or a config, which is code that can read anything. */
  runsCode: boolean
}

const INTEGRATIONS = ['postcss', 'vite', 'cli', 'webpack', 'oxide'].map((name) => `@tailwindcss/${name}`)

const OWN_FUNCTIONS = ['--spacing(', '--alpha(', 'theme(']
const OWN_RULES = ['reference', 'theme', 'apply', 'utility', 'variant', 'custom-variant', 'source', 'plugin', 'config']

/** Reads a stylesheet and all that it imports, since Tailwind compiles them as one. */
export function usesTailwind({ path, code }: Source, context: Context): TailwindUse | undefined {
  const folder = INTEGRATIONS.map((name) => context.findPackage(name)).find(Boolean)
  const integration = folder && join(folder, 'package.json')
  // Without Tailwind installed, only a rule that spells its name counts.
  if (!integration && !code.includes('tailwind')) return undefined
  let location: Location | undefined
  let runsCode = false
  const sheets = new Map([[path, code]])
  for (const [file, text] of sheets) {
    // Another tool may have a rule of the same name, so these count only in the app of someone who installed Tailwind.
    const mayUseOwnRules = integration !== undefined && !isPackaged(context, file)
    // The entry has been compiled already.
    const syntax = file === path ? 'css' : syntaxOf(file)
    for (const { keyword, name, start, end } of directivesIn(text, syntax)) {
      const isImport = keyword === 'import' || keyword === 'reference'
      const isOwnRule = OWN_FUNCTIONS.includes(keyword) || OWN_RULES.includes(keyword)
      if (keyword === 'tailwind' || (isImport && /^tailwindcss($|\/)/.test(name)) || (mayUseOwnRules && isOwnRule))
        location ??= locationAt(file, text, start, end - start)
      runsCode ||= keyword === 'plugin' || keyword === 'config'
      const imported = integration && isImport && name && !isUrl(name) && findStylesheet(context, name, file)
      if (imported && !sheets.has(imported)) sheets.set(imported, context.read(imported))
    }
  }
  return location && { location, integration, runsCode }
}

/** The at-rules, each with the quoted name that follows it, and the calls of Tailwind's functions. */
function* directivesIn(text: string, syntax: StyleSyntax): Generator<Span & { keyword: string; name: string }> {
  let previous: CSSToken | undefined
  for (const token of tokensOf(text, syntax)) {
    if (token[0] === TokenType.Whitespace || token[0] === TokenType.Comment) continue
    // `@apply --name` is a mixin of CSS's own.
    if (previous?.[0] === TokenType.AtKeyword && !(previous[1] === '@apply' && token[1].startsWith('--'))) {
      const name = token[0] === TokenType.String ? token[4].value : ''
      yield { keyword: previous[4].value, name, ...spanOf(previous, name ? token : previous) }
    }
    if (token[0] === TokenType.Function && OWN_FUNCTIONS.includes(token[1]))
      yield { keyword: token[1], name: '', ...spanOf(token) }
    previous = token
  }
}

export function findStylesheet(context: Context, name: string, from: string): string | undefined {
  return (context.find(name, { from, kind: 'css' }) ?? context.find(name, { from, extension: '.css' }))?.path
}
