// A script and its map share a debug ID, by which an error tracker finds the map. The ID is a hash of both. A chunk's text
// is final only once the names of other chunks are in it, so a placeholder of the same length holds the ID's place.

import { debugIdComment, debugIdStatement } from '../../helpers/debug-id.ts'
import { sha256 } from '../base/digest.ts'
import type { Step } from '../core/step.ts'
import { type Code, edit } from '../source-maps/code.ts'
import { withoutHeader } from './script/node-uses.ts'
import { parseTopLevel } from './script/parse.ts'

const PLACEHOLDER = 'xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx'

/** The statement runs first, so that an error while the script loads has the ID too. */
export async function withDebugIdPlaceholder(step: Step, code: Code): Promise<Code> {
  const start = await endOfPrologue(step, code)
  const lineBreak = start === 0 || code.code[start - 1] === '\n' ? '' : '\n'
  return edit(code, [{ start, end: start, text: lineBreak + debugIdStatement(PLACEHOLDER) }])
}

/** Puts the ID into a script's final text, and into its map. */
export function withDebugId(text: string, map: Buffer): [text: string, map: Buffer] {
  // Version 8 is the UUID whose other bits are free.
  const id = sha256(text + sha256(map)).replace(/^(.{8})(.{4}).(.{3}).(.{3})(.{12}).*/, '$1-$2-8$3-8$4-$5')
  return [
    text.replace(debugIdStatement(PLACEHOLDER), debugIdStatement(id)) + debugIdComment(id),
    Buffer.concat([map.subarray(0, -1), Buffer.from(`,"debugId":"${id}"}`)]),
  ]
}

/** A hashbang and "use strict" work only before the first statement, and a licence belongs there. */
async function endOfPrologue(step: Step, code: Code): Promise<number> {
  const body = withoutHeader(code.code.replace(/^#!/, '//'))
  const endOfHeader = code.code.length - body.length
  // Most scripts plainly start with no directive, which spares them the parser.
  if (/^[\w(!]/.test(body)) return endOfHeader
  const { program } = await parseTopLevel(step, code)
  return program.body.findLast((node) => 'directive' in node && typeof node.directive === 'string')?.end ?? endOfHeader
}
