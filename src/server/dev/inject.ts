import type { FastifyReply, FastifyRequest } from 'fastify'
import { openTag } from '../../../helpers/attributes.ts'
import type { State } from './state.ts'

const POLICY = 'content-security-policy'

/** Whether the payload is a complete HTML page. Fragments go into a page that already has the client. */
export function isDocument(reply: FastifyReply, payload: unknown): payload is string {
  if (typeof payload !== 'string' || !String(reply.getHeader('content-type')).startsWith('text/html')) return false
  return /<(!doctype|html|head|body)[\s>]/i.test(payload)
}

/** Injects the client script, which shows errors and, with `listens`, reloads. `base` is the assets' URL path. */
export function withClient(
  request: FastifyRequest,
  reply: FastifyReply,
  html: string,
  client: { base: string; state: State; listens: boolean },
): string {
  const { base, state, listens } = client
  const policy = reply.getHeader(POLICY)
  const nonce = typeof policy === 'string' ? scriptNonce(policy) : undefined
  if (listens && typeof policy === 'string' && /^[\w.:[\]-]+$/.test(request.host)) {
    reply.header(POLICY, allowingConnection(policy, `${request.host}${base}/_live/events`))
  }
  const data = { state: JSON.stringify(state), listens }
  const tag = `${openTag('script', { src: `${base}/_live/client.js`, async: true, nonce, data })}</script>`
  const end = [...html.matchAll(/<\/body\s*>/gi)].at(-1)?.index ?? html.length
  return html.slice(0, end) + tag + html.slice(end)
}

function directive(policy: string, ...names: string[]): string | undefined {
  const directives = policy.split(';').map((text) => text.trim())
  return names.map((name) => directives.find((text) => text.split(/\s/)[0] === name)).find(Boolean)
}

function scriptNonce(policy: string): string | undefined {
  return /'nonce-([^']+)'/.exec(directive(policy, 'script-src-elem', 'script-src', 'default-src') ?? '')?.[1]
}

/** Nonces do not apply to connections, so this adds the URL to `connect-src` if the policy would block it. */
function allowingConnection(policy: string, url: string): string {
  const governing = directive(policy, 'connect-src', 'default-src')
  if (!governing || /\s('self'|\*)(\s|$)/.test(governing)) return policy
  const sources = governing
    .split(/\s+/)
    .slice(1)
    .filter((source) => source !== "'none'")
  const rest = policy.split(';').filter((text) => !/^\s*connect-src(\s|$)/.test(text))
  return [`connect-src ${[...sources, url].join(' ')}`, ...rest].join(';')
}
