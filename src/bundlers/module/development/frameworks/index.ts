import type { Plugin } from 'rolldown'
import type { BundleContext } from '../../context.ts'

/** The plugins that make components replace themselves. They run after the user's, and may write `import.meta.hot`. */
export function frameworkPlugins(_context: BundleContext): Plugin[] {
  return []
}
