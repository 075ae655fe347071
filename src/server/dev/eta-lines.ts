// Without its `debug` option Eta names neither the template nor the line, and EJS names no line for bad JavaScript. So a
// template is compiled again here, with marks that lead from the function's lines back to its own.

import { Script } from 'node:vm'
import { Eta } from 'eta'
import { attempt } from '../../base/errors.ts'

/** A line of the function that Eta makes of a template. */
interface CompiledLine {
  code: string
  /** The template's line that it comes from. Zero for Eta's own code. */
  line: number
}

/** Returns the line that the stack of an error in the template calls `<anonymous>:number`. */
export function compiledLine(template: string, number: number): CompiledLine | undefined {
  // `new Function` puts two lines of its own first.
  return compile(template)[number - 3]
}

/** Returns the line of the first syntax error in a template's JavaScript, if it has one. */
export function lineOfBadCode(template: string): number | undefined {
  // These are the tags that EJS has and Eta lacks.
  const lines = compile(template.replace(/<%#.*?%>|<%%/gs, (text) => text.replace(/./g, ' ')))
  try {
    new Script(`(async function(){${lines.map(({ code }) => code).join('\n')}\n})`, { filename: 'template' })
    return undefined
  } catch (error) {
    const number = Number(/^template:(\d+)/.exec((error as Error).stack ?? '')?.[1])
    // A bracket that is never closed shows only at the end, so the last tag gets the blame.
    return lines.slice(0, number).findLast(({ line }) => line > 0)?.line
  }
}

/** Empty if a tag is never closed. */
function compile(template: string): CompiledLine[] {
  const compiled = attempt(() => new Eta({ debug: true }).compileToString(template)) ?? ''
  // The blank line after the template's code becomes empty text, which ends the last tag.
  const marked = compiled.replace(/\n\n(?=if \(__eta\.layout\) \{)/, "\n__eta.res+=''\n")
  const lines: CompiledLine[] = []
  let next = 0
  for (const code of marked.split('\n')) {
    const mark = /^__eta\.line=(\d+)$/.exec(code)
    if (mark) next = Number(mark[1])
    else if (code.startsWith("__eta.res+='")) next = 0
    if (!mark) lines.push({ code, line: next && next++ })
  }
  return lines
}
