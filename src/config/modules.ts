import { randomUUID } from 'node:crypto'
import { readFileSync, realpathSync } from 'node:fs'
import { createRequire } from 'node:module'
import { pathToFileURL } from 'node:url'
import type { ModuleCache } from 'jiti'
import { withForwardSlashes } from '../base/file-names.ts'
import type { ModuleGraph } from '../base/module-graph.ts'

export type Exports = { default?: unknown }

type LocalModules = Pick<ModuleGraph, 'files' | 'required'>

const isCommonJs = (code: string): boolean =>
  /\bmodule\.exports\b|\bexports\.(?!default\b)[\w$]+\s*=/.test(code) && !/(^|;)\s*export\s/m.test(code)

/**
 * Runs a module, and the local modules in `graph`, even if this process has run them before. Node can forget CommonJS
 * and can be given a new URL for one ES module, but it keeps whatever that imports. So those cases go through jiti.
 */
export async function importAfresh(
  path: string,
  text: string,
  graph: LocalModules = { files: [path], required: new Set() },
): Promise<Exports> {
  const require = createRequire(path)
  const others = graph.files.filter((file) => file !== path)
  const forget = (): void => {
    for (const file of graph.files) delete require.cache[realpathSync(file)]
  }
  const canForget = (file: string): boolean => graph.required.has(file) && !/\.(mjs|[cm]?tsx?)$/i.test(file)
  if (!/ts$/i.test(path) && others.every(canForget)) {
    try {
      forget()
      if (isCommonJs(text)) return { default: require(path) }
      return (await import(`${pathToFileURL(path).href}?${randomUUID()}`)) as Exports
    } catch {
      // jiti gets the decoded text, reads either module syntax, and reports the line of a real syntax error.
    }
  }
  forget()
  return importThroughJiti(
    path,
    text,
    others.filter((file) => !graph.required.has(file)),
  )
}

async function importThroughJiti(path: string, text: string, imported: string[]): Promise<Exports> {
  const { createJiti } = await import('jiti')
  const jiti = createJiti(path, { moduleCache: false, interopDefault: false })
  const cache: ModuleCache = {}
  const evaluate = async (filename: string, code: string): Promise<Exports> => {
    const exported = await jiti.evalModule(code, { filename, cache, async: true, forceTranspile: true })
    return isCommonJs(code) ? { ...(exported as object), default: exported } : (exported as Exports)
  }
  // jiti would leave plain JavaScript to Node. It asks its cache first, so an entry there can run the module instead.
  for (const file of imported.map((link) => realpathSync(link))) {
    const run = (): Promise<Exports> => evaluate(file, readFileSync(file, 'utf8'))
    cache[withForwardSlashes(file)] = Object.defineProperty({} as ModuleCache[string], 'exports', { get: run })
  }
  return evaluate(path, text)
}
