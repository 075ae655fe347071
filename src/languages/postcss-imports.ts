import type { Input as PostcssInput, Processor, Root } from 'postcss'
import type { Input, Source } from '../api/plugin.ts'

const INLINERS = ['postcss-import', 'postcss-bundler', '@tailwindcss/postcss']

/** The way out for an import that such a plugin did not find. */
export function hintForImport(plugin: string | undefined, reason: string): string | undefined {
  const isTailwind = plugin === 'tailwindcss' && reason.startsWith("Can't resolve")
  if (plugin !== 'postcss-import' && !isTailwind) return undefined
  const name = isTailwind ? '@tailwindcss/postcss' : plugin
  return `Without ${name} in the PostCSS config, the build does that plugin's work itself, and also finds aliases and Sass files.`
}

/** Whether a plugin or a preset inlines imports. It has rules and options of its own for that, so they are left to it. */
export function inlinesImports(plugin: unknown): boolean {
  const { postcssPlugin, plugins } = Object(plugin)
  return INLINERS.includes(postcssPlugin) || (Array.isArray(plugins) && plugins.some(inlinesImports))
}

/** Lets each inlined rule name its own file while the plugins run. Plugins such as postcss-url look beside that file. */
export function tellOrigins(processor: Processor, { path }: Source, inputs: readonly Input[]): void {
  const imported = inputs.filter(({ how }) => how === 'imported')
  if (imported.length === 0) return
  let renamed: PostcssInput[] = []
  const rename = (root: Root): void => {
    renamed = imported.map((input) => Object.assign(Object.create(root.source?.input ?? null), { file: input.path }))
    root.walk(({ source }) => {
      const at = source?.start?.offset ?? -1
      const input = renamed[imported.findIndex(({ start = 0, end = 0 }) => start <= at && at < end)]
      if (source && input) source.input = input
    })
  }
  // Positions count in the joined text, so the source map and the warnings must name that again.
  const restore = (root: Root): void => {
    // A url() in a declaration that a plugin added starts at the file of its rule.
    root.walkDecls((declaration) => {
      declaration.source ??= declaration.parent?.source
    })
    for (const input of renamed) input.file = path
  }
  processor.plugins.unshift({ postcssPlugin: 'assets', Once: rename })
  processor.plugins.push({ postcssPlugin: 'assets', OnceExit: restore })
}
