import { dirname, join } from 'node:path'
import type { Compiler, Context, Plugin } from '../plugin.ts'
import { describeOxcError } from '../sources/oxc-errors.ts'

function strip(lang: 'ts' | 'tsx' | 'jsx'): Compiler {
  return {
    to: '.js',
    async compile({ path, code }, context) {
      const { transform } = await import('rolldown/utils')
      const tsconfig = nearestTsconfig(path, context)
      const result = await transform(path, code, {
        lang,
        sourceType: 'unambiguous',
        sourcemap: true,
        tsconfig: tsconfig ?? false,
      })
      for (const file of result.tsconfigFilePaths) context.dependOn(file)
      const [error] = result.errors
      if (error) {
        const { message, hint, line, column } = describeOxcError(error, code)
        context.fail(message, { location: { line, column }, hint })
      }
      return { code: result.code, map: result.map && { ...result.map, sources: [path] } }
    },
  }
}

/** Only within the project: a tsconfig.json above it would make the output depend on where it is checked out. */
export function nearestTsconfig(path: string, context: Pick<Context, 'root' | 'exists'>): string | undefined {
  for (let folder = dirname(path); folder.startsWith(context.root); folder = dirname(folder)) {
    if (context.exists(join(folder, 'tsconfig.json'))) return join(folder, 'tsconfig.json')
    if (folder === context.root) break
  }
  return undefined
}

const asIs: Compiler = { to: '.js', compile: ({ code }) => code }

/** TypeScript and JSX, with types removed but not checked; and the other extensions of plain JavaScript. */
export function typescript(): Plugin {
  return {
    name: 'typescript',
    cacheKey: 1,
    compilers: {
      '.ts': strip('ts'),
      '.mts': strip('ts'),
      '.cts': strip('ts'),
      '.tsx': strip('tsx'),
      '.jsx': strip('jsx'),
      '.mjs': asIs,
      '.cjs': asIs,
      '.es6': asIs,
    },
  }
}
