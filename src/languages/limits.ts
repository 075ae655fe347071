import type { Context, Source } from '../api/plugin.ts'
import { locationAt } from '../base/errors.ts'
import { MAX_CSS_DEPTH, MAX_IMPORTS, TOO_MANY_IMPORTS } from '../base/limits.ts'
import { type Dialect, findImport, isPackaged } from './imports.ts'

const BRACKET = /\/\*.*?\*\/|(?<![:(])\/\/[^\n]*|"[^"\n]*"|'[^'\n]*'|([([{])|([)\]}])/gs

/** Fails for brackets that would overflow a compiler's stack, which ends Sass's process. */
export function checkDepth({ path, code }: Pick<Source, 'path' | 'code'>, context: Context): void {
  let depth = 0
  for (const { 1: opens, 2: closes, index } of code.matchAll(BRACKET)) {
    depth += opens ? 1 : closes ? -1 : 0
    if (depth <= MAX_CSS_DEPTH) continue
    const location = locationAt(path, code, index)
    context.fail(`brackets are nested more than ${MAX_CSS_DEPTH} deep`, {
      location,
      hint: 'Look for brackets that are never closed.',
    })
  }
}

// Less includes a file only once, unless it is told otherwise. In both, the first group is a list of quoted names.
const REPEATING_IMPORT = {
  sass: /\/\*.*?\*\/|\/\/[^\n]*|@import[ \t]*((?:\s*(?:"[^"\n]*"|'[^'\n]*')\s*,?)+|[\w./-]+)/gs,
  less: /\/\*.*?\*\/|\/\/[^\n]*|@import\s*\([^)]*\bmultiple\b[^)]*\)\s*("[^"\n]*"|'[^'\n]*')/gs,
}

/** Fails for imports that multiply each other. A compiler would work on them for hours, and cannot be stopped. */
export function checkExpansion(entry: Source, context: Context, dialect: Dialect): void {
  const counts = new Map<string, number>()
  const countIn = (path: string, code: string): number => {
    // A cycle is the compiler's to report.
    counts.set(path, 0)
    let count = 0
    for (const name of importsIn(code, dialect)) {
      const file = findQuietly(context, dialect, name, path)
      if (file && !isPackaged(context, file)) count += 1 + (counts.get(file) ?? countIn(file, context.read(file)))
    }
    if (count > MAX_IMPORTS)
      context.fail(TOO_MANY_IMPORTS.message, { ...TOO_MANY_IMPORTS, location: { file: path, line: 1 } })
    counts.set(path, count)
    return count
  }
  countIn(entry.path, entry.code)
}

function importsIn(code: string, { field }: Dialect): string[] {
  if (!code.includes('@import')) return []
  const lists = [...code.matchAll(REPEATING_IMPORT[field === 'less' ? 'less' : 'sass'])].flatMap(
    (match) => match[1]?.split(',') ?? [],
  )
  return lists.map((name) => name.trim().replace(/^["']|["']$/g, '')).filter(Boolean)
}

/** The compiler reports an ambiguous name, at the right line. */
function findQuietly(...search: Parameters<typeof findImport>): string | undefined {
  try {
    return findImport(...search)
  } catch {
    return undefined
  }
}
