import { posix } from 'node:path'
import { sha256 } from '../../base/digest.ts'
import { AssetError } from '../../base/errors.ts'
import { withoutPackageLayout } from '../../base/packages.ts'
import type { Step } from '../../core/step.ts'
import type { Code } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { blankOut } from '../comments.ts'

/** The start of a CSS Module's class names. It comes from the id, so it is the same on every machine and after an edit. */
export function scopeFor(id: string): string {
  const stem = /^[a-z][a-z\d]*/i.exec(posix.basename(id.replace(/\?.*/s, '')))?.[0] ?? 'css'
  return `${stem}_${sha256(withoutPackageLayout(id)).slice(0, 6)}`
}

// Comments and strings are matched so that they are passed over.
const ICSS = /\/\*.*?\*\/|"[^"\n]*"|'[^'\n]*'|:export\s*\{([^{}]*)\}|(@value\s|:import\()/gs

/** Takes the `:export` blocks out of a CSS Module. They hand values, such as Sass variables, to scripts. */
export function splitExports({ project }: Step, code: Code): { code: Code; values: Record<string, string> } {
  const matches = [...code.code.matchAll(ICSS)]
  const unsupported = matches.find(([, , keyword]) => keyword)
  if (unsupported) {
    throw new AssetError(`CSS Modules here have no ${unsupported[0].slice(0, -1)}`, {
      location: new Tracer(project, code).atOffset(unsupported.index, unsupported[0].length - 1),
      hint: 'Use a custom property or a Sass variable. To hand its value to a script, write ":export { name: value }".',
    })
  }
  const blocks = matches.filter(([, body]) => body !== undefined)
  const declarations = blocks.flatMap(([, body = '']) => [
    ...body.replace(/\/\*.*?\*\//gs, '').matchAll(/([\w-]+)\s*:([^;]*)/g),
  ])
  const spans = blocks.map(({ 0: text, index }) => ({ start: index, end: index + text.length }))
  return {
    code: { ...code, code: blankOut(code.code, spans) },
    values: Object.fromEntries(declarations.map(([, name, value = '']) => [name, value.trim()])),
  }
}
