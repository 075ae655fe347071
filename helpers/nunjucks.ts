import type { Assets } from './assets.ts'

interface Environment {
  addExtension(name: string, extension: never): unknown
  addGlobal(name: string, value: unknown): unknown
}

// Raw blocks and comments are matched so that they are passed over.
const IMPORT =
  /\{%-?\s*(raw|verbatim)\b.*?\{%-?\s*end\1\b|\{#.*?#\}|(\{%-?\s*(?:import|from)\s(?:(?!%\}).)*?)(\s*-?%\})/gs

/**
 * Lets imported macros call the response's helpers, with its nonces. Nunjucks hides all variables from them, so this adds
 * `with context` to each import that does not say `without context`. `assets` is for templates that are rendered outside a reply.
 *
 * @example
 * addToNunjucks(nunjucks.configure('views', { express: app }))
 */
export function addToNunjucks(environment: Environment, assets?: Assets): void {
  const preprocess = (template: string): string =>
    template.replace(IMPORT, (written, _raw, statement?: string, end?: string) =>
      !statement || /\bwith(out)?\s+context$/.test(statement) ? written : `${statement} with context${end}`,
    )
  environment.addExtension('fastify-assets', { tags: [], preprocess } as never)
  if (assets) environment.addGlobal('assets', assets)
}
