import type { Context } from '../../api/plugin.ts'
import { nodesOf } from '../../base/ast.ts'
import { loadOxc } from '../../base/rolldown.ts'

export const OUTPUT = '%output%'

/** What goes before and after a bundle. */
export type Wrapping = [head: string, tail: string]

const PROBE = 'where the output goes'

/** Fits a wrapper to a script, whose meaning it must keep. */
export async function wrapScript(code: string, [head, rest]: Wrapping, context: Context): Promise<Wrapping> {
  const { parse } = await loadOxc()
  const read = (text: string): ReturnType<typeof parse> => parse('file.js', text, { sourceType: 'unambiguous' })
  // The script may end in a line comment.
  const tail = rest && `\n${rest}`
  const { program, module } = await read(code)
  const encloses = (await read(head)).errors.length > 0
  if (encloses && module.hasModuleSyntax) {
    context.fail('a wrapper cannot go around an ES module', {
      hint: `Give the bundle "format: 'iife'", or leave it out with "include".`,
    })
  }
  const [error] = (await read(head + code + tail)).errors
  if (error) context.fail(`the wrapped script does not parse: ${error.message}`, { hint: 'Check the wrapper.' })
  if (!program.body.some((node) => 'directive' in node && node.directive === 'use strict')) return [head, tail]

  // "use strict" counts only at the start of a script or function. Where the wrapper takes that place, it goes first.
  const probed = await read(`${head}"${PROBE}";${tail}`)
  const staysFirst = nodesOf(probed.program).some((node) => 'directive' in node && node.directive === PROBE)
  return [staysFirst ? head : `"use strict";${head}`, tail]
}

/** Browsers ignore `@import` and `@namespace` in or after a rule. */
export async function wrapStylesheet(code: string, wrapping: Wrapping, context: Context): Promise<Wrapping> {
  const { significantTokens, TokenType } = await import('../../base/css-tokens.ts')
  if (!significantTokens(wrapping[0]).some(([type]) => type === TokenType.OpenCurly)) return wrapping
  const rule = significantTokens(code).find(
    ([type, text]) => type === TokenType.AtKeyword && /^@(import|namespace)$/i.test(text),
  )
  if (rule) {
    context.fail(`a wrapper's rule cannot go before or around ${rule[1]}`, {
      hint: 'Move it to the start of the wrapper, or leave the bundle out with "include".',
    })
  }
  return wrapping
}
