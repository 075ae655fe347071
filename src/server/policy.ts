import type { Nonces } from '../../helpers/tags.ts'
import type { ResponseHeaders } from './http.ts'

const POLICY = 'content-security-policy'
const SCRIPTS = ['script-src-elem', 'script-src', 'default-src']

/** A response's nonces: those that its CSP names, else those that the framework's security middleware has `given`. */
export function noncesOf(headers: ResponseHeaders, given: unknown): Nonces {
  const fallback = (typeof given === 'string' ? { script: given, style: given } : given) as Nonces | null | undefined
  const policy = headers.getHeader(POLICY) ?? headers.getHeader(`${POLICY}-report-only`)
  if (!policy) return fallback ?? {}
  const nonceFor = (kind: keyof Nonces): string | undefined => {
    const governing = directive(String(policy), `${kind}-src-elem`, `${kind}-src`, 'default-src')
    return /'nonce-([^']+)'/.exec(governing ?? '')?.[1] ?? fallback?.[kind]
  }
  return { script: nonceFor('script'), style: nonceFor('style') }
}

/** Nonces do not apply to connections, so this adds the URL to `connect-src` if the policy would block it. */
export function allowConnection(headers: ResponseHeaders, url: string): void {
  allow(headers, ['connect-src', 'default-src'], url, (source) => ["'self'", '*'].includes(source))
}

/** Adds a script's URL to a policy that has no nonce, and would block it. */
export function allowScript(headers: ResponseHeaders, url: string): void {
  allow(headers, SCRIPTS, url, (source) => ["'self'", '*'].includes(source) || source.startsWith("'nonce-"))
}

/** Adds an inline script's hash to a policy that would block it. */
export function allowInlineScript(headers: ResponseHeaders, hash: string): void {
  if (blocksInlineScript(headers, hash)) allow(headers, SCRIPTS, hash, () => false)
}

/** Whether the policy blocks an inline script that has this hash and no nonce. */
export function blocksInlineScript(headers: ResponseHeaders, hash: string): boolean {
  const governing = directive(String(headers.getHeader(POLICY) ?? ''), ...SCRIPTS)
  if (!governing || governing.includes(hash)) return false
  // Browsers ignore 'unsafe-inline' beside any of these.
  return !governing.includes("'unsafe-inline'") || /'(nonce-|sha\d+-|strict-dynamic)/.test(governing)
}

/** Adds a source to the first of the directives that the policy has, but never to `default-src`, which covers more. */
function allow(headers: ResponseHeaders, names: string[], added: string, covers: (source: string) => boolean): void {
  const policy = headers.getHeader(POLICY)
  if (typeof policy !== 'string') return
  const [governing, ...sources] = directive(policy, ...names)?.split(/\s+/) ?? []
  if (!governing || sources.some((source) => source === added || covers(source))) return
  const name = governing === 'default-src' ? names.at(-2) : governing
  const allowed = [...sources.filter((source) => source !== "'none'"), added]
  const rest = policy.split(';').filter((text) => text.trim().split(/\s/, 1)[0] !== name)
  headers.setHeader(POLICY, [`${name} ${allowed.join(' ')}`, ...rest].join(';'))
}

/** Returns the first of the named directives that the policy has. */
function directive(policy: string, ...names: string[]): string | undefined {
  const directives = policy.split(/[;,]/).map((text) => text.trim())
  return names.map((name) => directives.find((text) => text.split(/\s/, 1)[0] === name)).find(Boolean)
}
