import { basename, join } from 'node:path'
import type { Compiler, Plugin } from '../api/plugin.ts'
import { isInside } from '../base/file-names.ts'
import { describeOxcError } from '../base/oxc-errors.ts'
import { loadOxc } from '../base/rolldown.ts'
import { nearestTsconfig, readTsconfig } from '../base/tsconfig.ts'

type Lang = 'ts' | 'tsx' | 'jsx'

function strip(lang: Lang, packageFolders: string[]): Compiler {
  return {
    to: '.js',
    skipInModules: true,
    async compile({ path, code }, context) {
      const { transformSync } = await loadOxc()
      const packageFolder = packageFolders.find((folder) => isInside(path, folder))
      const tsconfig = nearestTsconfig(path, packageFolder ?? context.root, context)
      // oxc applies no tsconfig to a file whose path leads through node_modules.
      const fileName = packageFolder ? join(context.root, basename(path)) : path
      // This makes the cache track the files that oxc reads by itself.
      if (tsconfig) readTsconfig(tsconfig, context)
      const { enums, namespaces } = await sharedNames(code, lang)
      // With a tsconfig, oxc drops an enum that this file does not use as a value. Another script may.
      const result = transformSync(fileName, code + enums.map((name) => `\n;void ${name}`).join(''), {
        lang,
        sourceType: 'unambiguous',
        sourcemap: true,
        tsconfig: tsconfig ?? false,
      })
      const [error] = result.errors
      if (error) {
        const { message, hint, line, column } = describeOxcError(error, code)
        context.fail(message, { location: { line, column }, hint })
      }
      // Several scripts may add to one namespace.
      const merged = result.code.replace(/^let ([\w$]+);$/gm, (line, name) =>
        namespaces.includes(name) ? `var ${name};` : line,
      )
      return { code: merged, map: result.map && { ...result.map, sources: [path] } }
    },
  }
}

/** The enums and namespaces at a file's top level, which in a classic script are globals. */
async function sharedNames(code: string, lang: Lang): Promise<{ enums: string[]; namespaces: string[] }> {
  const { parse } = await loadOxc()
  const body = /\b(enum|namespace|module)\s+[\w$]/.test(code) ? (await parse('file', code, { lang })).program.body : []
  const named = (type: 'TSEnumDeclaration' | 'TSModuleDeclaration'): string[] =>
    body.flatMap((node) =>
      node.type === type && !node.declare ? (/^[\w$]+/.exec(code.slice(node.id.start))?.[0] ?? []) : [],
    )
  return { enums: named('TSEnumDeclaration'), namespaces: named('TSModuleDeclaration') }
}

const asIs: Compiler = { to: '.js', skipInModules: true, compile: ({ code }) => code }

/** TypeScript and JSX, with types removed but not checked; and the other extensions of plain JavaScript. */
export function typescript(packageFolders: string[]): Plugin {
  return {
    name: 'typescript',
    cacheKey: 1,
    compilers: {
      '.ts': strip('ts', packageFolders),
      '.mts': strip('ts', packageFolders),
      '.cts': strip('ts', packageFolders),
      '.tsx': strip('tsx', packageFolders),
      '.jsx': strip('jsx', packageFolders),
      '.mjs': asIs,
      '.cjs': asIs,
      '.es6': asIs,
    },
  }
}
