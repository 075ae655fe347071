import { open } from 'node:fs/promises'
import { join, resolve, sep } from 'node:path'
import type { Readable } from 'node:stream'
import type { SourceOptions } from '../../api/commands.ts'
import { AssetError, ignoreMissing } from '../../base/errors.ts'
import { siteSource } from './site.ts'
import type { Opened, Source } from './source.ts'
import { readToken } from './token.ts'

/** Asks the source for nothing yet. It throws only for a mistake in the options. */
export async function openSource(from: string, root: string, options: SourceOptions): Promise<Source> {
  if (/^https?:/i.test(from)) return siteSource(from, readToken(options.token), options.insecureHttp)
  if (from.startsWith('s3:')) return bucketSource(from, root, options)
  // A URL of another kind, or one that lacks its scheme, would be printed as a folder with its password.
  if (/^[a-z][\w+.-]+:(\/\/|.*@)/i.test(from)) {
    throw new AssetError(`"from" cannot start with ${from.split(':')[0]}:${from.includes('://') ? '//' : ''}`, {
      hint: 'Give a folder, s3://bucket/path, or the https:// URL of a site’s assets.',
    })
  }
  return folderSource(resolve(root, from))
}

function folderSource(path: string): Source {
  return {
    url: path + sep,
    isBalanced: false,
    hint: 'It must be the outDir of an earlier "assets write". For a site, start the address with https://.',
    open: (name) => openFile(join(path, name)).catch(ignoreMissing),
    close() {},
  }
}

async function openFile(path: string): Promise<Opened> {
  const file = await open(path)
  const { ino, size, ctimeMs } = await file.stat()
  return { body: file.createReadStream(), version: `${ino} ${size} ${ctimeMs}` }
}

async function bucketSource(url: string, root: string, options: SourceOptions): Promise<Source> {
  const { Bucket, sourceFailure } = await import('../s3/bucket.ts')
  const bucket = await Bucket.open(url, root, options).catch((error: unknown) => {
    if (!(error instanceof AssetError) || !error.message.includes('is not installed')) throw error
    // A server needs it in production too.
    throw new AssetError(error.problem.message, { hint: 'Run "npm install @aws-sdk/client-s3".' })
  })
  return {
    url: bucket.url,
    isBalanced: false,
    hint: 'It gets one from "assets publish".',
    async open(name, { signal }) {
      const object = await bucket.getOnce(name, signal).catch((error: unknown) => Promise.reject(sourceFailure(error)))
      return object && { body: object.Body as Readable, version: object.ETag }
    },
    close: () => bucket.close(),
  }
}
