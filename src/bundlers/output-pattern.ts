import type { Mode } from '../api/build.ts'
import { extensionOf, withSuffix } from '../base/file-names.ts'
import type { BundleConfig } from '../config/bundles.ts'

/** A built file's name below `outDir`, with a marker where its fingerprint goes. A fixed name has no marker. */
export type OutputPattern = string

/** A placeholder for the relative path from a chunk to `outDir`, which is unknown until modules are put in chunks. */
export const OUT_DIR = '__ASSETS_OUT_DIR__/'

// NUL cannot occur in a file name.
const MARK = '\0'

export function outputPattern(
  mode: Mode,
  { name, file, fingerprint }: Pick<BundleConfig, 'name' | 'file' | 'fingerprint'>,
): OutputPattern {
  if (fingerprint === false || (file && !file.includes('[hash]'))) return file ?? name
  // In development names stay the same, and browsers revalidate.
  if (mode === 'development') return name
  return file?.replaceAll('[hash]', MARK) ?? withSuffix(name, `-${MARK}`)
}

export function isFixed(pattern: OutputPattern): boolean {
  return !pattern.includes(MARK)
}

export function fill(pattern: OutputPattern, fingerprint: string): string {
  return pattern.replaceAll(MARK, fingerprint)
}

/**
 * Puts all stylesheets in one folder. Browsers resolve a `url()` in a custom property against the stylesheet that uses
 * the property, not the one that sets it, so relative URLs must mean the same in both.
 */
export function flattened(name: string): string {
  return extensionOf(name) === '.css' ? name.replaceAll('/', '~') : name
}
