// The bundler names a module by an id: a file's path, perhaps with a query, or any text that a plugin made up.

import { isAbsolute, join } from 'node:path'
import type { SourceDescription } from 'rolldown'
import type { Step } from '../../core/step.ts'

/** Starts the id of a module that exports the URL after it. */
export const PUBLIC_URL = '\0public:'

/** Starts the id of the module that stands for an entry of several files, or of none. The entry's name follows. */
export const ENTRY = '\0entry:'

const FLAGS = new Set([
  'raw',
  'url',
  'inline',
  'no-inline',
  'init',
  'worker',
  'sharedworker',
  'css-module',
  'as-sheet',
  'as-text',
  'as-json',
  'as-bytes',
])

export interface ParsedId {
  path: string
  /** With its question mark, or empty. */
  query: string
  /** The parts of the query, if they are all ours. Any other query is for a plugin. */
  flags: Set<string>
}

export function parseId(id: string): ParsedId {
  const cut = id.search(/\?|$/)
  const query = id.slice(cut)
  const parts = query
    .slice(1)
    .split('&')
    .map((part) => part.replace(/=(true)?$/, ''))
  return { path: id.slice(0, cut), query, flags: new Set(parts.every((part) => FLAGS.has(part)) ? parts : []) }
}

/** Takes the parameters such as `v=2` out of a query that has flags of ours too. Returns undefined for any other query. */
export function splitParameters(query: string): { flags: Set<string>; suffix: string } | undefined {
  const parts = query.slice(1).split('&')
  const parameters = parts.filter((part) => part.includes('=') && parseId(`?${part}`).flags.size === 0)
  const { flags } = parseId(`?${parts.filter((part) => !parameters.includes(part)).join('&')}`)
  return flags.size > 0 ? { flags, suffix: parameters.length > 0 ? `?${parameters.join('&')}` : '' } : undefined
}

export function isVirtual(id: string): boolean {
  return !isAbsolute(id)
}

/** The file from which a module's imports start. */
export function fileOf({ project }: Step, id: string): string {
  return isVirtual(id) ? join(project.config.root, 'package.json') : parseId(id).path
}

export function isCssModule(path: string): boolean {
  return /^[^?]*\.module\.(p?css|postcss|s[ac]ss|less)$/i.test(path)
}

/** Marks an import whose value is used, so that a CSS Module gets its own class names. Otherwise it stays global. */
export function asCssModule(specifier: string): string {
  return isCssModule(specifier) ? `${specifier}?css-module` : specifier
}

/** An import's name without the query that stands for its attribute `type`. */
export function withoutType(specifier: string): string {
  return specifier.replace(/\?as-(sheet|json|text|bytes)$/, '')
}

/** A module of our own making, which can be dropped if nothing uses its exports. */
export function generated(code: string): SourceDescription {
  return { code, moduleType: 'js', moduleSideEffects: false, map: { mappings: '' } }
}

export function exporting(value: string): SourceDescription {
  return generated(`export default ${value}`)
}

/** CommonJS, so that any name can be imported from it. */
export const EMPTY_MODULE: SourceDescription = {
  code: 'module.exports = {}',
  moduleType: 'js',
  moduleSideEffects: false,
}
