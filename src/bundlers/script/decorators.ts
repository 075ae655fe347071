import type { Message } from 'esbuild'
import { AssetError } from '../../base/errors.ts'
import type { Step } from '../../core/step.ts'
import { type Code, follow } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { withEsbuild } from '../esbuild.ts'

/** Compiles the standard decorators in JavaScript, which oxc leaves as they are. */
export async function lowerDecorators(step: Step, code: Code): Promise<Code> {
  const supported = { decorators: false }
  const options = { supported, loader: 'jsx', jsx: 'preserve', charset: 'utf8', legalComments: 'inline' } as const
  const describe = ({ text, location }: Message): AssetError => {
    const { line = 1, column = 0 } = location ?? {}
    return new AssetError(text, { location: new Tracer(step.project, code).at(line, column + 1) })
  }
  const result = await withEsbuild(
    ({ transform }) => transform(code.code, { ...options, sourcemap: 'external', logLevel: 'silent' }),
    (errors) => errors.slice(0, 1).map(describe),
  )
  return follow(code, result.code, JSON.parse(result.map))
}
