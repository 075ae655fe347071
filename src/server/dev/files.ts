import { createReadStream } from 'node:fs'
import { type BuiltFile, bytesOf } from '../../api/build.ts'
import { contentType } from '../../release/headers.ts'
import { fromBuffer, headOf, respondConditionally } from '../files/conditions.ts'
import type { AssetRequest, AssetResponse } from '../http.ts'
import { asksForVersion, checksumOf } from './versions.ts'

/** Names stay the same in development, so browsers must revalidate any URL that lacks the file's version. */
export function builtFileResponse(request: AssetRequest, file: BuiltFile): AssetResponse {
  const type = contentType(file.type)
  // HTML is sent as a string and never cached, so that the live-reload client is injected with the current state.
  if (file.type === 'text/html')
    return { status: 200, headers: { 'content-type': type, 'cache-control': 'no-store' }, body: String(bytesOf(file)) }

  const etag = `"${checksumOf(file).slice(0, 32)}"`
  const content = typeof file.content === 'function' ? file.content() : file.content
  const size = Buffer.isBuffer(content) ? content.length : content.size
  const headers: Record<string, string> = {
    etag,
    'content-type': type,
    'cache-control': asksForVersion(request, file) ? 'private, max-age=31536000, immutable' : 'no-cache',
    'accept-ranges': 'bytes',
    'content-length': String(size),
  }
  // As in production, a script below the prefix may control the whole site.
  if (file.type === 'text/javascript') headers['service-worker-allowed'] = '/'
  const described = { headers, etag, size }
  return respondConditionally(request, described, (range) => {
    if (Buffer.isBuffer(content)) return fromBuffer(request, described, content, range)
    const body = request.method === 'HEAD' ? undefined : createReadStream(content.path, range)
    return { ...headOf(described, range), body }
  })
}
