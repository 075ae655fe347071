import type { Nonces } from '../../helpers/tags.ts'
import type { ResponseHeaders } from './http.ts'

const POLICY = 'content-security-policy'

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
  const policy = headers.getHeader(POLICY)
  if (typeof policy !== 'string') return
  const sources = directive(policy, 'connect-src', 'default-src')?.split(/\s+/).slice(1)
  if (!sources || sources.some((source) => ["'self'", '*', url].includes(source))) return
  const allowed = [...sources.filter((source) => source !== "'none'"), url]
  const rest = policy.split(';').filter((text) => !/^\s*connect-src(\s|$)/.test(text))
  headers.setHeader(POLICY, [`connect-src ${allowed.join(' ')}`, ...rest].join(';'))
}

/** Returns the first of the named directives that the policy has. */
function directive(policy: string, ...names: string[]): string | undefined {
  const directives = policy.split(/[;,]/).map((text) => text.trim())
  return names.map((name) => directives.find((text) => text.split(/\s/, 1)[0] === name)).find(Boolean)
}
