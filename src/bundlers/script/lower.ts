import MagicString from 'magic-string'
import type { ESTree } from 'rolldown/utils'
import { children } from '../../base/ast.ts'
import { hasDecorators } from '../../base/decorators.ts'
import { AssetError, errorCode } from '../../base/errors.ts'
import { describeOxcError } from '../../base/oxc-errors.ts'
import { loadOxc } from '../../base/rolldown.ts'
import type { Step } from '../../core/step.ts'
import { type Code, follow, rewritten } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { lowerDecorators } from './decorators.ts'
import { keepEs5 } from './es5.ts'
import { HELPERS, helperRequiredBy, helperSource } from './helpers.ts'
import { LARGE_SCRIPT } from './outline.ts'
import { failOn, parseTopLevel } from './parse.ts'
import { bindings, declarations, holdsStatements, isUseStrict } from './scope.ts'

/**
 * Lowers a classic script's syntax to the targets, and applies `define`. Declares no globals beyond `globals`. A script that
 * V8 has accepted, as an outlined one, has no decorators.
 */
export async function lower(step: Step, code: Code, globals: Set<string>, isOutlined = false): Promise<Code> {
  const undecorated = !isOutlined && (await hasDecorators(code.code, 'js')) ? await lowerDecorators(step, code) : code
  const lowered = await transformIfNeeded(step, undecorated)
  const result = lowered === code && !code.code.includes(HELPERS) ? code : await hideTemporaries(step, lowered, globals)
  return step.project.config.targets.es5 ? keepEs5(step, result) : result
}

async function transformIfNeeded(step: Step, code: Code): Promise<Code> {
  const { transform } = await loadOxc()
  const { targets, define } = step.project.config
  const plain = { lang: 'js', sourceType: 'script', tsconfig: false } as const
  const options = { ...plain, target: targets.script, define }
  // Most files need no change. Those keep their original text, which avoids composing a source map.
  const reprinting = transform(code.file, code.code, plain)
  // Two trees of a large script at once would take too much memory.
  if (code.code.length > LARGE_SCRIPT) await reprinting
  const [before, after] = await Promise.all([reprinting, transform(code.file, code.code, options)])
  const badDefine = after.errors.find((error) => errorCode(error) === 'INVALID_DEFINE_CONFIG')
  if (badDefine) {
    throw new AssetError(describeOxcError(badDefine, '').message, {
      location: step.project.config.locate(['define']),
      hint: 'A key of "define" is a name or a path, such as process.env.NODE_ENV.',
    })
  }
  failOn(step, code, after.errors)
  for (const warning of after.warnings.slice(0, 1)) {
    const { message, line, column } = describeOxcError(warning, code.code)
    const hint = 'It cannot be lowered. Rewrite it, or raise "targets".'
    step.warn({ kind: 'browser support', message, location: new Tracer(step.project, code).at(line, column), hint })
  }
  if (before.code === after.code) return code
  const mapped = await transform(code.file, code.code, { ...options, sourcemap: true })
  return follow(code, mapped.code, mapped.map)
}

/**
 * Lowering declares helpers and temporaries at the top level, where they would clash between files. This wraps the
 * script in a block that declares them with `let`. The script's globals are declared outside and assigned inside.
 */
async function hideTemporaries(step: Step, code: Code, globals: Set<string>): Promise<Code> {
  const { program } = await parseTopLevel(step, code)
  const body = program.body.filter((node) => !('directive' in node && node.directive))
  const strict = program.body.some(isUseStrict)
  const [first] = body
  if (!first || declarations(body, strict).every(({ name }) => globals.has(name))) return code

  const text = new MagicString(code.code)
  const outside: string[] = []
  const helpers: string[] = []
  const temporaries = new Set<string>()
  const toAssignment = (node: ESTree.VariableDeclaration, inLoopHead: boolean): void => {
    const names = node.declarations.flatMap(({ id }) => bindings(id)).map(({ name }) => name)
    const own = names.filter((name) => globals.has(name))
    if (node.kind === 'var' && own.length === names.length) return
    for (const name of names) if (!globals.has(name)) temporaries.add(name)
    if (own.length > 0) outside.push(`${node.kind === 'var' ? 'var' : 'let'} ${own.join(', ')};\n`)
    text.update(node.start, node.start + node.kind.length, inLoopHead ? ' ' : 'void (')
    if (!inLoopHead) text.appendLeft(node.declarations.at(-1)?.end ?? node.end, ')')
  }
  const visitNested = (parent: ESTree.Node): void => {
    for (const node of holdsStatements(parent) ? children(parent) : []) {
      if (node.type !== 'VariableDeclaration') visitNested(node)
      else if (node.kind === 'var')
        toAssignment(node, parent.type.startsWith('For') && 'body' in parent && parent.body !== node)
    }
  }
  const firstToRun = body.find(({ type }) => type !== 'FunctionDeclaration')
  for (const node of body) {
    if (node.type === 'VariableDeclaration') {
      const helper = helperRequiredBy(node)
      if (helper) {
        helpers.push(`let ${declarations([node])[0]?.name} = ${await helperSource(step, helper)};\n`)
        text.update(node.start, node.end, ';')
      } else toAssignment(node, false)
    } else if (node.type === 'ClassDeclaration' && node.id && globals.has(node.id.name)) {
      outside.push(`let ${node.id.name};\n`)
      text.prependRight(node.start, `${node.id.name} = `).appendLeft(node.end, ';')
    } else if (node.type === 'FunctionDeclaration' && node.id) {
      // A function expression can see the block's variables. Moving it to the top imitates hoisting.
      text.prependRight(node.start, `${globals.has(node.id.name) ? 'var' : 'let'} ${node.id.name} = `)
      text.remove(node.id.start, node.id.end).appendLeft(node.end, ';\n')
      if (firstToRun && node.start > firstToRun.start) text.move(node.start, node.end, firstToRun.start)
    } else visitNested(node)
  }
  const hidden = temporaries.size > 0 ? `let ${[...temporaries].join(', ')};\n` : ''
  text.appendLeft(first.start, `${outside.join('')}{\n${helpers.join('')}${hidden}`).append('\n}')
  return rewritten(code, text)
}
