import { createRequire } from 'node:module'

const wabt = await createRequire(import.meta.url)('wabt')()

/** Assembles WebAssembly's text format. */
export function wasm(text) {
  const features = { exceptions: true, threads: true, memory64: true, multi_memory: true }
  return Buffer.from(
    wabt.parseWat('module.wat', new TextEncoder().encode(`(module ${text})`), features).toBinary({}).buffer,
  )
}

export const ADD = wasm(`(func (export "add") (param i32 i32) (result i32) (i32.add (local.get 0) (local.get 1)))`)
/** As Emscripten's output, it needs imports that only its own JavaScript can give. */
export const NEEDS_ENV = wasm(`(import "env" "now" (func)) (func (export "main"))`)
