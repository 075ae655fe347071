import type { Plugin } from 'rolldown'
import type { ESTree } from 'rolldown/utils'
import { nodesOf } from '../../../base/ast.ts'
import { loadOxc } from '../../../base/rolldown.ts'
import { editCode, type TextEdit } from '../../../base/text-edits.ts'
import { keyOf } from '../../script/values.ts'
import type { Lang } from '../idioms/source-module.ts'
import { dottedName, literalValue } from '../idioms/syntax.ts'
import { isRuntime, RUNTIME_FILES } from './runtime.ts'

const PACKAGES = ['@hotwired/stimulus', 'stimulus']
const IMPORT = `import { noteApplication as __noteApplication, register as __registerController } from ${JSON.stringify(`${RUNTIME_FILES}stimulus.js`)};`

/**
 * Tells views/hot/stimulus.js of the applications that the app's code creates, and of the controllers that a module registers at
 * its top level. Stimulus keeps no list of its applications.
 */
export function stimulusPlugin(): Plugin {
  return {
    name: 'assets:stimulus',
    transform: {
      filter: { code: [/stimulus["']/, /\.register\(\s*["'`]/], moduleType: ['js', 'jsx', 'ts', 'tsx'] },
      async handler(code, id, { moduleType }) {
        if (isRuntime(id)) return undefined
        const { parseSync } = await loadOxc()
        const { program, module } = parseSync('module', code, { lang: moduleType as Lang, sourceType: 'module' })
        // An import would turn CommonJS into an ES module.
        if (!module.hasModuleSyntax) return undefined
        const imports = program.body.flatMap((node) =>
          node.type === 'ImportDeclaration' && PACKAGES.includes(node.source.value) ? node : [],
        )
        const edits = [...registrations(program), ...applicationEdits(program, imports)]
        if (imports.length + edits.length === 0) return undefined
        // At the end, so that no line moves.
        return editCode(code, [...edits, { start: code.length, end: code.length, text: `\n${IMPORT}` }])
      },
    },
  }
}

/** Wraps each `Application.start()` and `new Application()`. */
function applicationEdits(program: ESTree.Program, imports: ESTree.ImportDeclaration[]): TextEdit[] {
  const names = imports
    .flatMap(({ specifiers }) => specifiers)
    .flatMap((part) => {
      if (part.type !== 'ImportSpecifier') return `${part.local.name}.Application`
      return keyOf(part.imported, false) === 'Application' ? part.local.name : []
    })
  const creates = (node: ESTree.Node): boolean =>
    (node.type === 'NewExpression' && names.includes(dottedName(node.callee))) ||
    (node.type === 'CallExpression' && names.some((name) => dottedName(node.callee) === `${name}.start`))
  return nodesOf(program)
    .filter(creates)
    .flatMap(({ start, end }) => [
      { start, end: start, text: '__noteApplication(import.meta.hot, ' },
      { start: end, end, text: ')' },
    ])
}

/** A module that does more than declare and register is the app's own start-up code, and not a controller's module. */
function registrations({ body }: ESTree.Program): TextEdit[] {
  const edits = body.filter(({ type }) => !/Declaration$|^EmptyStatement$/.test(type)).map(registrationEdits)
  return edits.every((own) => own.length > 0) ? edits.flat() : []
}

/** Rewrites `application.register('name', Class)`. Only the page can tell whether the object is a Stimulus application. */
function registrationEdits(statement: ESTree.Node): TextEdit[] {
  const call = statement.type === 'ExpressionStatement' ? statement.expression : undefined
  if (call?.type !== 'CallExpression' || call.arguments.length !== 2) return []
  const [, object] = /^([\w$.]+)\.register$/.exec(dottedName(call.callee)) ?? []
  const [identifier] = call.arguments
  if (!object || !identifier || typeof literalValue(identifier) !== 'string') return []
  return [{ start: call.start, end: identifier.start, text: `__registerController(import.meta.hot, ${object}, ` }]
}
