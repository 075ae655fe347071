import type { IncomingHttpHeaders } from 'node:http'
import type { Readable } from 'node:stream'
import { attempt } from '../base/errors.ts'

/** What the server reads of a request. Node's and Fastify's requests are of this type as they are. */
export interface AssetRequest {
  method?: string
  url?: string
  /** The URL before a mount path was cut off. */
  originalUrl?: string
  headers: IncomingHttpHeaders
}

/** What an adapter is to send. */
export interface AssetResponse {
  status: number
  headers: Record<string, string>
  body?: string | Buffer | Readable
}

/** The server answers without a promise whenever it can. `undefined` means that it has no such file. */
export type Answer = AssetResponse | undefined | Promise<AssetResponse | undefined>

/** The headers of a response that has not been sent yet. Node's response is of this type as it is. */
export interface ResponseHeaders {
  getHeader(name: string): unknown
  setHeader(name: string, value: string): unknown
  removeHeader(name: string): unknown
}

/** No cache may keep an error: a file that is missing now may appear at any moment. */
export const ERROR_HEADERS = { 'cache-control': 'no-store', 'content-type': 'text/plain; charset=utf-8' }

export function errorResponse(status: number, text: string): AssetResponse {
  return { status, headers: ERROR_HEADERS, body: text }
}

export const NOT_FOUND = errorResponse(404, 'Not found')

/** Returns a response's headers, with `Content-Length` unless its body is a stream. */
export function withLength({ headers, body }: AssetResponse): Record<string, string> {
  if ('content-length' in headers || !(typeof body === 'string' || Buffer.isBuffer(body))) return headers
  return { ...headers, 'content-length': String(Buffer.byteLength(body)) }
}

const FILE_HEADERS = [
  'accept-ranges',
  'content-encoding',
  'content-length',
  'content-range',
  'etag',
  'last-modified',
  'service-worker-allowed',
  'use-as-dictionary',
  'x-accel-redirect',
  'x-sendfile',
]

/** For a file's response that the app has turned into an error, which would otherwise be cached as the file. */
export function dropFileHeaders(headers: ResponseHeaders): void {
  for (const name of FILE_HEADERS) headers.removeHeader(name)
  headers.setHeader('cache-control', 'no-store')
}

/** For a file's response that sets a cookie, which a shared cache would otherwise hand to everyone. */
export function makePrivate(headers: ResponseHeaders): void {
  const caching = String(headers.getHeader('cache-control'))
  if (caching.includes('public')) headers.setHeader('cache-control', caching.replace('public', 'private'))
}

export function isHtml(headers: ResponseHeaders): boolean {
  return /^text\/html/i.test(String(headers.getHeader('content-type')))
}

/** HTML, or the fragments of a Turbo stream. */
export function isMarkup(headers: ResponseHeaders): boolean {
  return /^text\/(vnd\.turbo-stream\.)?html/i.test(String(headers.getHeader('content-type')))
}

export function isRead({ method }: AssetRequest): boolean {
  return method === 'GET' || method === 'HEAD'
}

export function asksForHtml({ headers }: AssetRequest): boolean {
  return headers.accept?.includes('text/html') ?? false
}

/** The host that the client asked for, with its port. */
export function hostOf({ headers }: AssetRequest): string {
  return String(headers.host ?? headers[':authority'] ?? '')
}

/** The path of a request's URL, still encoded. A client that talks to a proxy sends the origin too. */
export function pathOf(url = '/'): string {
  const query = url.indexOf('?')
  const path = query < 0 ? url : url.slice(0, query)
  return path.startsWith('/') ? path : path.replace(/^\w+:\/\/[^/]*/, '')
}

export function queryOf({ url = '' }: AssetRequest): URLSearchParams {
  return new URLSearchParams(/\?.*/.exec(url)?.[0])
}

/** A mount path with a parameter is the visitor's text, and goes into the URLs in tags and in inlined code. */
export function escapePath(path: string): string {
  return path.replace(
    /["'`\\<>(){}$\s]/g,
    (mark) => `%${mark.charCodeAt(0).toString(16).toUpperCase().padStart(2, '0')}`,
  )
}

/** Returns undefined if the path is malformed. */
export function decodePath(path: string): string | undefined {
  return path.includes('%') ? attempt(() => decodeURIComponent(path)) : path
}

/** Whether an `If-None-Match` or `If-Match` list includes the tag. RFC 9110, section 8.8.3.2. */
export function listsTag(header: string, etag: string, weak: boolean): boolean {
  return header.split(',').some((item) => {
    const tag = item.trim()
    return tag === '*' || tag === etag || (weak && tag === `W/${etag}`)
  })
}
