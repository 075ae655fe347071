import type { ChildNode, Comment, CssSyntaxError, Node, Processor, Root } from 'postcss'
import type { Context, Result, Source } from '../../api/plugin.ts'
import { significantTokens, TokenType } from '../../base/css-tokens.ts'
import type { RtlOptions } from './options.ts'

interface Rtlcss {
  configure(config: { options: object; hooks: { pre(root: Root): void; post(): void } }): Processor
}

const MARKER = /^!?=\s*(begin|end)\(no-rtl\)$/
const DIRECTIVE = /^!?\s*rtl:(?:begin:|end:)?([^:]*)/
// The `config` directive is evaluated as JavaScript, and the `options` directive could re-enable it.
const TURNED_OFF = { config: true, options: true }

export async function flip({ code, path }: Source, context: Context, given: RtlOptions['rtlcss']): Promise<Result> {
  const { default: rtlcss } = await context.load<{ default: Rtlcss }>('rtlcss')
  const forgetDirectives = await loadReset(context)
  let restore = (): void => {}
  const processor = rtlcss.configure({
    // Clone the options, because rtlcss mutates the string map.
    options: { ...structuredClone(given), blacklist: { rtlcss: TURNED_OFF } },
    hooks: {
      pre(root) {
        restore = protect(root, context)
      },
      post: () => restore(),
    },
  })

  try {
    // Reading the result runs rtlcss synchronously, so no other file is processed before the reset.
    const map = { inline: false, annotation: false, prev: false, sourcesContent: false }
    const result = processor.process(code, { from: path, to: path, map })
    for (const { text, node } of result.warnings()) {
      const [, unclosed] = text.match(/^unclosed directive "(.*)"/) ?? []
      if (unclosed) failUnclosed(unclosed, node as Comment, context)
      context.warn({ message: `rtlcss: ${text}`, location: { file: path, ...positionOf(node) } })
    }
    return { code: result.css, map: result.map.toString() }
  } catch (error) {
    if ((error as Error).name !== 'CssSyntaxError') throw error
    const { reason, line, column } = error as CssSyntaxError
    return context.fail(`rtlcss cannot read this stylesheet: ${reason}`, { location: { line, column } })
  } finally {
    forgetDirectives()
  }
}

/** rtlcss keeps unclosed directives in module state, where they leak into the next file, even in a later build. */
async function loadReset(context: Context): Promise<() => void> {
  type Core = { directives: { control: { ignore: { endNode: unknown } } } }
  const { default: state } = await context.load<{ default: { stack: unknown[] } }>('rtlcss/lib/state.js')
  const { default: core } = await context.load<{ default: Core }>('rtlcss/lib/plugin.js')
  return () => {
    state.stack.length = 0
    core.directives.control.ignore.endNode = null
  }
}

function failUnclosed(name: string, comment: Comment, context: Context): never {
  return context.fail(`the directive "rtl:${name}" is not closed`, {
    location: positionOf(comment),
    hint: comment.text.includes('rtl:begin:')
      ? `Add /* rtl:end:${name} */ in the same file.`
      : 'Put it before the rule or declaration that it is for.',
  })
}

/**
 * Removes the directives that must not run, and returns a function that restores the nodes that must not be flipped.
 * Hiding those nodes from rtlcss instead would make a directive before one of them apply to the next node.
 */
function protect(root: Root, context: Context): () => void {
  const protectedTexts = new Map<Node, object>()
  const open: Comment[] = []
  root.walk((node) => {
    const isProtected = open.length > 0 || isForRtl(node)
    if (node.type !== 'comment') {
      if (isProtected) protectedTexts.set(node, textOf(node))
      return
    }
    const [, marker] = node.text.match(MARKER) ?? []
    const [, directive] = node.text.match(DIRECTIVE) ?? []
    const isOff = directive !== undefined && Object.hasOwn(TURNED_OFF, directive)
    if (marker === 'begin') open.push(node)
    if (marker === 'end' && !open.pop()) {
      context.fail('end(no-rtl) has no begin', {
        location: positionOf(node),
        hint: 'Add /*!= begin(no-rtl) */ above it.',
      })
    }
    if (isOff && !node.text.includes('rtl:end:')) {
      context.warn({
        message: `the directive "rtl:${directive}" is turned off`,
        location: { file: root.source?.input.file ?? '', ...positionOf(node) },
        hint: 'Pass options as rtl({ rtlcss: { … } }).',
      })
    }
    if (marker || isOff || (isProtected && directive !== undefined)) node.remove()
  })
  if (open[0]) {
    context.fail('begin(no-rtl) is not closed', {
      location: positionOf(open[0]),
      hint: 'Add /*!= end(no-rtl) */ in the same file.',
    })
  }
  return () => {
    for (const [node, text] of protectedTexts) Object.assign(node, text)
  }
}

/** Whether the node is, or is inside, a rule whose selector has the class `rtl`. */
function isForRtl(node: Node | undefined): boolean {
  if (!node) return false
  const tokens = significantTokens('selector' in node ? String(node.selector) : '')
  const hasClass = tokens.some(
    ([type, text], index) => type === TokenType.Ident && text === 'rtl' && tokens[index - 1]?.[1] === '.',
  )
  return hasClass || isForRtl(node.parent)
}

function textOf(node: Exclude<ChildNode, Comment>): object {
  if (node.type === 'rule') return { selector: node.selector }
  if (node.type === 'atrule') return { params: node.params }
  return { prop: node.prop, value: node.value, raws: structuredClone(node.raws) }
}

function positionOf(node: Node): { line?: number; column?: number } {
  return { line: node.source?.start?.line, column: node.source?.start?.column }
}
