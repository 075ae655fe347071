// A WebAssembly file is imported as its URL, by the default export, or as an ES module, by the others. So it is two
// modules, and a third that re-exports both. Tree shaking leaves out the instance where only the URL is used.

import { basename } from 'node:path'
import type { SourceDescription } from 'rolldown'
import type { SourceFile } from '../../../api/plugin.ts'
import type { Step } from '../../../core/step.ts'
import { generated } from '../ids.ts'
import { readWasmInterface, type WasmInterface } from './wasm-sections.ts'

export const INSTANCE = '?wasm-instance'

/** The module for a plain import of the file. Returns undefined if the file has no exports, and so only a URL. */
export function wasmModule(step: Step, { path }: SourceFile): SourceDescription | undefined {
  const names = interfaceOf(step, path).exports.flatMap(({ name }) => (name === 'default' ? [] : JSON.stringify(name)))
  if (names.length === 0) return undefined
  const from = (query: string): string => JSON.stringify(`./${basename(path)}${query}`)
  return generated(`export { default } from ${from('?url')}; export { ${names} } from ${from(INSTANCE)}`)
}

export function interfaceOf(step: Step, path: string): WasmInterface {
  step.dependOn(path)
  return readWasmInterface(step.project.disk.bytes(path)) ?? { imports: [], exports: [] }
}
