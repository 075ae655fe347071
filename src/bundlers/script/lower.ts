import MagicString from 'magic-string'
import type { ESTree } from 'rolldown/utils'
import { type Code, follow, rewritten } from '../../sources/code.ts'
import type { Job } from '../job.ts'
import { failOn, parseScript } from './parse.ts'
import { bindings, declarations } from './scope.ts'

const HELPERS = '@oxc-project/runtime/helpers/'

/** Brings a classic script's syntax down to the targets, and applies `define`. It adds no global to `globals`. */
export async function lower(job: Job, code: Code, globals: Set<string>): Promise<Code> {
  const lowered = await transformIfNeeded(job, code)
  return lowered === code && !code.code.includes(HELPERS) ? code : hideTemporaries(job, lowered, globals)
}

async function transformIfNeeded(job: Job, code: Code): Promise<Code> {
  const { transform } = await import('rolldown/utils')
  const { targets, define } = job.project.config
  const plain = { lang: 'js', sourceType: 'script', tsconfig: false } as const
  const options = { ...plain, target: targets.script, define }
  // Most files need nothing. Those keep their own text, and save composing a map.
  const [before, after] = await Promise.all([
    transform(code.file, code.code, plain),
    transform(code.file, code.code, options),
  ])
  failOn(job, code, after.errors)
  if (before.code === after.code) return code
  const mapped = await transform(code.file, code.code, { ...options, sourcemap: true })
  return follow(code, mapped.code, mapped.map)
}

/**
 * Lowering declares helpers and temporaries at the top level, where two files' would clash. So the script goes into a
 * block, with those as `let`, and its own declarations become assignments to names declared outside.
 */
async function hideTemporaries(job: Job, code: Code, globals: Set<string>): Promise<Code> {
  const { program } = await parseScript(job, code)
  const body = program.body.filter((node) => !('directive' in node && node.directive))
  const isOwn = (pattern: ESTree.Node): boolean => bindings(pattern).some(({ name }) => globals.has(name))
  const [first] = body
  if (!first || (!code.code.includes(HELPERS) && declarations(body).every(({ name }) => globals.has(name)))) return code

  const text = new MagicString(code.code)
  const outside: string[] = []
  const hoisted: string[] = []
  for (const node of body) {
    if (node.type === 'VariableDeclaration') {
      const keyword = [node.start, node.start + node.kind.length] as const
      const helper = helperRequiredBy(node)
      const names = node.declarations.flatMap(({ id }) => bindings(id)).map(({ name }) => name)
      if (helper) {
        hoisted.push(`let ${names[0]} = ${await helperSource(job, helper)};`)
        text.remove(node.start, node.end)
      } else if (!node.declarations.some(({ id }) => isOwn(id))) {
        hoisted.push(`let ${names.join(', ')};`)
        text.update(...keyword, ';(').appendLeft(node.declarations.at(-1)?.end ?? node.end, ')')
      } else if (node.kind !== 'var') {
        outside.push(...names)
        text.update(...keyword, ';(').appendLeft(node.declarations.at(-1)?.end ?? node.end, ')')
      }
    } else if (node.type === 'ClassDeclaration' && node.id && isOwn(node.id)) {
      outside.push(node.id.name)
      text.prependRight(node.start, `${node.id.name} = `).appendLeft(node.end, ';')
    } else if (node.type === 'FunctionDeclaration' && node.id) {
      // As an expression it sees the block's names; moved to the top, it can still be called early.
      text.prependRight(node.start, `${isOwn(node.id) ? 'var' : 'let'} ${node.id.name} = `)
      text.remove(node.id.start, node.id.end).appendLeft(node.end, ';\n')
      if (node !== first) text.move(node.start, node.end, first.start)
    }
  }
  const declared = outside.length > 0 ? `let ${outside.join(', ')};\n` : ''
  text.appendLeft(first.start, `${declared}{\n${hoisted.join('\n')}\n`).append('\n}')
  return rewritten(code, text)
}

function helperRequiredBy({ declarations: [declarator] }: ESTree.VariableDeclaration): string | undefined {
  const argument = declarator?.init?.type === 'CallExpression' ? declarator.init.arguments[0] : undefined
  const name = argument?.type === 'Literal' ? String(argument.value) : ''
  return name.startsWith(HELPERS) ? name : undefined
}

/** An expression that gives a helper. Rolldown carries their sources. */
function helperSource(job: Job, helper: string): Promise<string> {
  return job.cached(['helper', helper], async () => {
    const { build } = await import('rolldown')
    const entry = `export { default } from ${JSON.stringify(helper)}`
    const { output } = await build({
      input: 'helper',
      plugins: [
        {
          name: 'helper',
          resolveId: (id) => (id === 'helper' ? id : null),
          load: (id) => (id === 'helper' ? entry : null),
        },
      ],
      tsconfig: false,
      transform: { target: 'es2015' },
      output: { format: 'iife', name: 'helper', exports: 'default', minify: true },
      write: false,
    })
    return `(function () { ${output[0].code.trim()}; return helper })()`
  })
}
