import { isUtf8 } from 'node:buffer'
import type { ServerResponse } from 'node:http'
import { PassThrough, Readable } from 'node:stream'
import { setImmediate as nextTurn } from 'node:timers/promises'
import { deflateSync, gzipSync, unzipSync } from 'node:zlib'
import { attempt } from '../../../base/errors.ts'
import type { AssetResponse } from '../../http.ts'
import { type StreamFilter, throughFilter } from '../../pages.ts'

interface Rewrite {
  whole(html: string, response: Response): string
  streamed(response: Response): StreamFilter
}

/** What Hono's `compress()` makes, if it comes after our middleware. */
const COMPRESSORS: Record<string, (text: string) => Buffer> = { gzip: gzipSync, deflate: deflateSync }

/** Returns a response with the rewritten text, or with the same body if that is not UTF-8. */
export async function rewriteBody(original: Response, rewrite: Rewrite): Promise<Response> {
  const { body, status, statusText } = original
  // The headers of a response that came from `fetch` cannot be changed.
  const headers = new Headers(original.headers)
  const respond = (content: ReadableStream | Buffer | null): Response =>
    new Response(content, { status, statusText, headers })
  const encoding = headers.get('content-encoding')
  const compress = encoding ? COMPRESSORS[encoding] : (text: string) => Buffer.from(text)
  if (!body || !compress) return respond(body)
  const stream = (parts: ReadableStream): Response =>
    respond(encoding || headers.has('content-length') ? parts : throughFilter(parts, rewrite.streamed(respond(null))))
  if (headers.has('transfer-encoding')) return stream(body)

  const whole = encoding ? Buffer.from(await original.arrayBuffer()) : await readIfWhole(body)
  if (!Buffer.isBuffer(whole)) return stream(whole)
  const bytes = encoding ? decompress(whole) : whole
  if (!bytes || !isUtf8(bytes)) return respond(whole)

  const draft = respond(null)
  const rewritten = compress(rewrite.whole(String(bytes), draft))
  draft.headers.set('content-length', String(rewritten.length))
  return new Response(rewritten, draft)
}

/** A stream of events is destroyed to end its connection, which Hono's server would log as an error. */
export function webStreamOf({ headers }: AssetResponse, body: Readable, outgoing?: ServerResponse): unknown {
  if (headers['content-type'] !== 'text/event-stream') return Readable.toWeb(body)
  const events = new PassThrough()
  body.on('data', (event) => events.write(event))
  body.once('close', () => (outgoing ? outgoing.destroy() : events.end()))
  events.once('close', () => body.destroy())
  return Readable.toWeb(events)
}

export async function textOf(response: Response): Promise<string> {
  const bytes = Buffer.from(await response.arrayBuffer())
  return String(decompress(bytes) ?? bytes)
}

/** `fetch` decompresses a body and leaves its `Content-Encoding` in place. */
function decompress(bytes: Buffer): Buffer | undefined {
  return attempt(() => unzipSync(bytes))
}

/** Every body is a stream. One that was made from a string ends at once; any other is returned as a stream again. */
async function readIfWhole(body: ReadableStream<Uint8Array>): Promise<Buffer | ReadableStream<Uint8Array>> {
  const [ours, theirs] = body.tee()
  const reader = ours.getReader()
  const deadline = nextTurn()
  const first = await Promise.race([reader.read(), deadline])
  const second = first?.value && (await Promise.race([reader.read(), deadline]))
  if (first?.value && second?.done) return Buffer.from(first.value)
  reader.cancel().catch(() => {})
  return theirs
}
