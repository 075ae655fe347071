/**
 * The statement that tells Sentry's SDK a script's debug ID. The SDK finds the script's URL in the key, a stack trace.
 * It is ES5, and takes `Error` from the global object, because a module may have an `Error` of its own.
 */
export function debugIdStatement(id: string): string {
  const register = `(g._sentryDebugIds=g._sentryDebugIds||{})[new g.Error().stack]="${id}"`
  return `try{(function(g){${register}})(typeof globalThis=="object"?globalThis:self)}catch(e){}\n`
}

/** The comment of TC39's proposal, which upload tools read. */
export function debugIdComment(id: string): string {
  return `\n//# debugId=${id}`
}

/** An inlined script has no URL of its own, so its ID would give a wrong map to every error in the page. */
export function withoutDebugId(script: string): string {
  const id = /\/\/# debugId=(\S+)$/.exec(script)?.[1]
  if (!id || !script.includes(debugIdStatement(id))) return script
  return script.replace(debugIdStatement(id), '').replace(debugIdComment(id), '')
}
