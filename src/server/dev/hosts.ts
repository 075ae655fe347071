import { isIP } from 'node:net'
import { toList } from '../../base/lists.ts'
import { type AssetRequest, hostOf } from '../http.ts'
import type { ServerOptions } from '../options.ts'

/** Whether a request may see sources and errors. */
export type HostCheck = (request: AssetRequest) => boolean

export const ALLOW_HOST = 'To see this from here, add the host to the "allowedHosts" option.'

/** Also refuses another site's script, which an app's CORS headers would let read the reply. */
export function requestCheck(options: ServerOptions): HostCheck {
  const [isOwnHost, isOwnName] = [hostCheck(options), nameCheck(options)]
  const isOwnPage = (request: AssetRequest): boolean => {
    const { origin, 'sec-fetch-site': site } = request.headers
    if (origin === undefined || site === 'same-origin') return true
    const hostname = URL.canParse(origin) ? hostnameOf(new URL(origin).host) : ''
    // Any site has an IP address, so one counts only if the request is for it too.
    return isOwnName(hostname) || hostsOf(request).map(hostnameOf).includes(hostname)
  }
  return (request) => isOwnHost(request) && isOwnPage(request)
}

/**
 * A public host name means that the app is on the web with a forgotten NODE_ENV, or that another site has pointed its
 * own name at this machine (DNS rebinding). The check is no access control: any program can send any Host header.
 */
export function hostCheck(options: ServerOptions): HostCheck {
  const isOwnName = nameCheck(options)
  return (request) =>
    hostsOf(request)
      .map(hostnameOf)
      .every((hostname) => isIP(hostname) !== 0 || isOwnName(hostname))
}

function nameCheck({ allowedHosts = [] }: ServerOptions): (hostname: string) => boolean {
  if (allowedHosts === true) return () => true
  const allowed = toList(allowedHosts).map(hostnameOf)
  return (hostname) =>
    isLocal(hostname) ||
    allowed.some((name) => (name.startsWith('.') ? `.${hostname}`.endsWith(name) : hostname === name))
}

export function isLocal(hostname: string): boolean {
  return /^(127(\.\d+){3}|::1|(.+\.)?localhost|.+\.test)$/.test(hostname)
}

/** Removes the port, and the brackets of an IPv6 address. */
export function hostnameOf(host: string): string {
  const hostname = /^\[(.*)\](:\d*)?$/.exec(host)?.[1] ?? (isIP(host) ? host : host.replace(/\.?(:\d*)?$/, ''))
  return hostname.toLowerCase()
}

/** A proxy may replace `Host` with the app's own address, and pass the public one on in another header. */
function hostsOf(request: AssetRequest): string[] {
  const { 'x-forwarded-host': forwardedHost = '', forwarded = '' } = request.headers
  const listed = [...forwarded.matchAll(/\bhost="?([^";,]+)/gi)].map(([, host = '']) => host)
  return [hostOf(request), ...(String(forwardedHost).match(/[^\s,]+/g) ?? []), ...listed]
}
