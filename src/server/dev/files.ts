import { createReadStream } from 'node:fs'
import { type BuiltFile, bytesOf } from '../../api/build.ts'
import { contentType } from '../../release/headers.ts'
import { conditionalResponse, headOf, rangeOf, unsatisfiable } from '../files/conditions.ts'
import type { AssetRequest, AssetResponse } from '../http.ts'
import { asksForVersion, checksumOf } from './versions.ts'

/** Names stay the same in development, so browsers must revalidate any URL that lacks the file's version. */
export function builtFileResponse(request: AssetRequest, file: BuiltFile): AssetResponse {
  const type = contentType(file.type)
  // HTML is sent as a string and never cached, so that the live-reload client is injected with the current state.
  if (file.type === 'text/html')
    return { status: 200, headers: { 'content-type': type, 'cache-control': 'no-store' }, body: String(bytesOf(file)) }

  const etag = `"${checksumOf(file).slice(0, 32)}"`
  const headers: Record<string, string> = {
    etag,
    'content-type': type,
    'cache-control': asksForVersion(request, file) ? 'private, max-age=31536000, immutable' : 'no-cache',
    'accept-ranges': 'bytes',
  }
  // As in production, a script below the prefix may control the whole site.
  if (file.type === 'text/javascript') headers['service-worker-allowed'] = '/'
  const content = typeof file.content === 'function' ? file.content() : file.content
  const described = { headers, etag, size: Buffer.isBuffer(content) ? content.length : content.size }

  const conditional = conditionalResponse(request.headers, described)
  if (conditional) return conditional
  const range = rangeOf(request, described)
  if (range === 'unsatisfiable') return unsatisfiable(described)
  const head = headOf(described, range)
  if (request.method === 'HEAD') return head
  if (!Buffer.isBuffer(content)) return { ...head, body: createReadStream(content.path, range) }
  return { ...head, body: range ? content.subarray(range.start, range.end + 1) : content }
}
