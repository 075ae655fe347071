import { join } from 'node:path'
import { isUrl } from '../../../helpers/urls.ts'
import type { Context, Source } from '../../api/plugin.ts'
import { type Location, locationAt } from '../../base/errors.ts'
import { type Dialect, findImport, isPackaged } from '../imports.ts'

export interface TailwindUse {
  /** The first rule that needs it. */
  location: Location
  /** The package.json of the package that brings Tailwind and its scanner, if one is installed. */
  integration: string | undefined
  /** The stylesheets name a plugin or a config, which is code that can read anything. */
  runsCode: boolean
}

const INTEGRATIONS = ['postcss', 'vite', 'cli', 'webpack', 'oxide'].map((name) => `@tailwindcss/${name}`)

// Comments and strings are matched so that they are passed over.
const AT_RULE = /\/\*.*?\*\/|"[^"\n]*"|'[^'\n]*'|@([\w-]+)\s*(?:["']([^"'\n]*)["'])?|\s(--spacing|--alpha|theme)\(/gs
// `@apply --name` is a mixin of CSS's own.
const MENTIONS =
  /@(import|tailwind|reference|theme|apply(?!\s+--)|utility|(custom-)?variant|source|plugin|config)\b|\s(--spacing|--alpha|theme)\(/
const OWN_RULES = ['reference', 'theme', 'apply', 'utility', 'variant', 'custom-variant', 'source', 'plugin', 'config']

/** Looks at a stylesheet and at all that it imports, since Tailwind compiles them as one. */
export function usesTailwind({ path, code }: Source, context: Context): TailwindUse | undefined {
  if (!MENTIONS.test(code)) return undefined
  const folder = INTEGRATIONS.map((name) => context.findPackage(name)).find(Boolean)
  const integration = folder && join(folder, 'package.json')
  let location: Location | undefined
  let runsCode = false
  const sheets = new Map([[path, code]])
  for (const [file, text] of sheets) {
    // Another tool may have a rule of the same name, so these count only in the app of someone who installed Tailwind.
    const mayUseOwnRules = integration !== undefined && !isPackaged(context, file)
    for (const { 0: written, 1: keyword = '', 2: name = '', 3: call, index } of text.matchAll(AT_RULE)) {
      const isImport = keyword === 'import' || keyword === 'reference'
      const isOwnRule = call !== undefined || (OWN_RULES.includes(keyword) && !text.startsWith('@apply --', index))
      if (keyword === 'tailwind' || (isImport && /^tailwindcss($|\/)/.test(name)) || (mayUseOwnRules && isOwnRule))
        location ??= locationAt(file, text, index, written.trimEnd().length)
      runsCode ||= keyword === 'plugin' || keyword === 'config'
      const imported = integration && isImport && name && !isUrl(name) && findStylesheet(context, name, file)
      if (imported && !sheets.has(imported)) sheets.set(imported, context.read(imported))
    }
  }
  return location && { location, integration, runsCode }
}

export function findStylesheet(context: Context, name: string, from: string): string | undefined {
  return findImport(context, cssDialect(context), name, from) ?? context.find(name, { from, extension: '.css' })?.path
}

export function cssDialect(context: Context): Dialect {
  const fileAt = (path: string): string | undefined =>
    (/\.css$/i.test(path) ? [path] : [`${path}.css`, join(path, 'index.css')]).find((file) => context.exists(file))
  return { field: 'style', extension: /\.css$/, folders: [], fileAt }
}
