import { globalAgent } from 'node:https'

/** The proxy settings that Node itself follows, as it does with `NODE_USE_ENV_PROXY=1`. */
export function proxyOptions(): { proxyEnv?: NodeJS.ProcessEnv } {
  const { proxyEnv } = globalAgent.options as { proxyEnv?: NodeJS.ProcessEnv }
  return proxyEnv ? { proxyEnv } : {}
}

/** What to add to the message of a failed connection. It is empty unless a proxy is set that Node did not use. */
export function proxyAdvice(): string {
  const name = ['HTTPS_PROXY', 'https_proxy'].find((variable) => process.env[variable])
  if (!name || proxyOptions().proxyEnv) return ''
  return `. ${name} is ignored without NODE_USE_ENV_PROXY=1, which needs Node 22.21 or 24.5`
}
