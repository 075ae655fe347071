/** An origin, a path or both, which goes before the prefix; or a function that picks one for each path. */
export type Host = string | ((path: string) => string | undefined)

/** `assets//` and `/assets/` both become `/assets`; the root becomes the empty string. */
export function cleanPrefix(prefix: string): string {
  return prefix
    .split(/[\\/]+/)
    .map((segment) => (segment === '' ? '' : `/${segment}`))
    .join('')
}

/** Prepends `base` to `path`, unless `path` is already below it. */
export function under(base: string, path: string): string {
  return `${path}/`.startsWith(`${base}/`) ? path : base + path
}

/** A file name as a URL path. The result is also safe in an unquoted CSS `url()` and in a `srcset`. */
export function encodePath(file: string): string {
  return file.replace(/[^\w./@~-]+/g, (text) =>
    encodeURIComponent(text).replace(/[!'()*]/g, (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase()}`),
  )
}

function splitHost(host: string): { origin: string; path: string } {
  const origin = /^(?:[a-z][a-z\d+.-]*:)?\/\/[^/]+/i.exec(host)?.[0]
  if (origin) return { origin, path: cleanPrefix(host.slice(origin.length)) }
  // Treat a bare `cdn.example.com` as an origin, because it would never work as a relative URL.
  if (/^[^/]*[.:]/.test(host)) return splitHost(`//${host}`)
  return { origin: '', path: cleanPrefix(host) }
}

/** Returns a file's `path` on the app's own origin, and its `url` under the host. */
export function address(file: string, prefix: string, host: Host = ''): { path: string; url: string } {
  const plain = `${prefix}/${encodePath(file)}`
  const chosen = typeof host === 'function' ? (host(plain) ?? '') : host
  // A host function may return the complete URL.
  if (chosen.endsWith(plain)) return { path: plain, url: chosen }
  const { origin, path } = splitHost(chosen)
  const url = origin + under(path, plain)
  return { path: origin ? plain : url, url }
}

/** Completes a URL that starts with `/` or `//`, if there is an origin. */
export function absolute(url: string, origin: string | undefined): string {
  if (!origin || !url.startsWith('/')) return url
  return url.startsWith('//') ? origin.slice(0, origin.indexOf('//')) + url : origin + url
}

/** Keeps a host only if it is a plain path. A CDN lacks the development files, but a proxy's path still applies. */
export function localPart(host: Host | undefined): string | undefined {
  return typeof host === 'string' && !splitHost(host).origin ? host : undefined
}

/** Whether the text is a URL rather than an asset's name. */
export function isUrl(text: string): boolean {
  return /^([a-z][a-z\d+.-]*:|\/)/i.test(text)
}

/** The relative path from one built file to another. It always starts with a dot. */
export function relativeUrl(from: string, to: string): string {
  const folders = from.split('/').slice(0, -1)
  const target = to.split('/')
  let shared = 0
  while (shared < folders.length && shared < target.length - 1 && folders[shared] === target[shared]) shared++
  return ('../'.repeat(folders.length - shared) || './') + target.slice(shared).join('/')
}
