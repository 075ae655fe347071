import { isRecord } from '../../helpers/manifest.ts'
import type { Problem } from '../base/errors.ts'

/** Rollup has `buildStart` and `buildEnd` too, so those tell nothing. */
const OUR_HOOKS = [
  ...['compilers', 'directives', 'prepareStylesheet', 'transformFile', 'transformBundle', 'minify', 'finishBundle'],
  ...['transformStatic', 'plan', 'fileWritten', 'close'],
]
const BUNDLER_HOOKS = [
  ...['resolveId', 'load', 'transform', 'renderChunk', 'generateBundle', 'writeBundle'],
  ...['configResolved', 'configureServer', 'transformIndexHtml'],
]

/** Explains an item of the config's `plugins` that is made for another tool. Returns undefined for any other. */
export function explainForeignPlugin(item: unknown): Problem | undefined {
  // Many of Vite's plugins are lists.
  if (Array.isArray(item)) return item.map(explainForeignPlugin).find(Boolean)
  if (!isRecord(item) || OUR_HOOKS.some((hook) => item[hook])) return undefined
  if (BUNDLER_HOOKS.some((hook) => item[hook])) {
    return {
      message: `"${item.name ?? 'one plugin'}" is a plugin for Rollup or Vite, and "plugins" is for this pipeline's own`,
      hint: 'Move it to "rolldown: { plugins: [ … ] }".',
    }
  }
  return explainWebpackPlugin(item)
}

export function explainWebpackPlugin(item: Record<string, unknown>): Problem | undefined {
  if (typeof item.apply !== 'function' || Object.getPrototypeOf(item) === Object.prototype) return undefined
  if (item.buildStart || item.buildEnd || BUNDLER_HOOKS.some((hook) => item[hook])) return undefined
  return {
    message: `${item.constructor?.name} is a plugin for webpack, which does not run here`,
    hint: 'Remove it, or put its counterpart for Rollup under "rolldown: { plugins }".',
  }
}
