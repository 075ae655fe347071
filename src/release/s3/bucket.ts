import { createReadStream, type ReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import type * as Sdk from '@aws-sdk/client-s3'
import type { BucketOptions } from '../../api/commands.ts'
import { AssetError, errorCode, messageOf } from '../../base/errors.ts'
import { loadPackage } from '../../base/packages.ts'
import { proxyAdvice, proxyOptions } from '../sources/proxy.ts'
import { Busy, Refusal, withoutSecret } from '../sources/source.ts'

export type Headers = Pick<
  Sdk.PutObjectCommandInput,
  'ContentType' | 'ContentEncoding' | 'CacheControl' | 'IfMatch' | 'IfNoneMatch'
>

export interface Listed {
  size: number
  /** The MD5 of the content, in hex, unless the bucket is encrypted with a customer key. */
  etag: string
}

/** How a write ended: `refused` is a 412, `busy` a conflict with a write under way, `unsupported` a store without conditions. */
export type Outcome = 'written' | 'refused' | 'busy' | 'unsupported'

const ATTEMPTS = 4
const STREAMED_SIZE = 16 * 1024 * 1024

/** A path in a bucket. Names are relative to it. */
export class Bucket {
  readonly url: string
  /** How the store wants a conditional write, as far as it has shown. */
  conditions: 'quoted' | 'unquoted' | 'none' = 'quoted'
  readonly #sdk: typeof Sdk
  readonly #client: Sdk.S3Client
  readonly #bucket: string
  readonly #prefix: string

  static async open(url: string, root: string, { endpoint, region }: BucketOptions): Promise<Bucket> {
    const [, bucket, path = ''] = /^s3:\/\/([\w.-]+)(\/.*)?$/.exec(url) ?? []
    if (!bucket || /\/\.\.?(\/|$)/.test(url)) {
      throw new AssetError(`"${withoutSecret(url)}" is no S3 address`, {
        hint: 'Write it as s3://bucket/path. Credentials go in AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY.',
      })
    }
    if (endpoint !== undefined && !(/^https?:\/\//.test(endpoint) && URL.canParse(endpoint))) {
      throw new AssetError(`the endpoint "${withoutSecret(endpoint)}" is no URL`, {
        hint: 'Start it with https:// or http://.',
      })
    }
    const sdk = await loadPackage<typeof Sdk>('@aws-sdk/client-s3', root)
    const client = new sdk.S3Client({
      endpoint,
      region: region ?? (endpoint && (process.env.AWS_REGION || 'us-east-1')),
      forcePathStyle: endpoint !== undefined,
      followRegionRedirects: true,
      // Other S3-compatible services reject the SDK's newer checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      // The SDK cannot retry a stream, so this class does all retries and silences the SDK's warning about it.
      maxAttempts: 1,
      logger: { debug() {}, info() {}, warn() {}, error() {} },
      // By default, the SDK waits forever on an idle connection.
      requestHandler: {
        connectionTimeout: 20_000,
        socketTimeout: 60_000,
        httpAgent: proxyOptions(),
        httpsAgent: proxyOptions(),
      },
    })
    return new Bucket(sdk, client, bucket, path)
  }

  private constructor(sdk: typeof Sdk, client: Sdk.S3Client, bucket: string, path: string) {
    this.#sdk = sdk
    this.#client = client
    this.#bucket = bucket
    this.#prefix = `${path}/`.replace(/\/+/g, '/').slice(1)
    this.url = `s3://${bucket}/${this.#prefix}`
  }

  async list(): Promise<Map<string, Listed>> {
    const listing = new Map<string, Listed>()
    let token: string | undefined
    do {
      const command = new this.#sdk.ListObjectsV2Command({
        Bucket: this.#bucket,
        Prefix: this.#prefix,
        ContinuationToken: token,
      })
      const page = await this.#retry('list', '', () => this.#client.send(command))
      for (const { Key = '', Size = 0, ETag = '' } of page.Contents ?? []) {
        listing.set(Key.slice(this.#prefix.length), { size: Size, etag: ETag.replaceAll('"', '') })
      }
      token = page.IsTruncated ? page.NextContinuationToken : undefined
    } while (token)
    return listing
  }

  get(name: string): Promise<{ bytes: Buffer; etag?: string } | undefined> {
    return this.#retry('read', name, async () => {
      const object = await this.getOnce(name)
      return object && { bytes: Buffer.from((await object.Body?.transformToByteArray()) ?? []), etag: object.ETag }
    })
  }

  /** Makes one attempt, and leaves retries and time-outs to the caller. */
  async getOnce(name: string, abortSignal?: AbortSignal): Promise<Sdk.GetObjectCommandOutput | undefined> {
    const command = new this.#sdk.GetObjectCommand(this.#place(name))
    // R2 and Google Cloud Storage unpack a gzipped object unless the request accepts gzip. The header is added after
    // signing, because Google's front end alters it.
    if (name.endsWith('.gz')) {
      command.middlewareStack.add(
        (next) => (args) => {
          Object.assign((args.request as { headers: object }).headers, { 'accept-encoding': 'gzip' })
          return next(args)
        },
        { step: 'deserialize' },
      )
    }
    try {
      return await this.#client.send(command, { abortSignal })
    } catch (error) {
      if (error instanceof this.#sdk.NoSuchKey) return undefined
      throw error
    }
  }

  put(name: string, content: Buffer | { path: string; size: number }, headers: Headers): Promise<Outcome> {
    const body = async (): Promise<Buffer | ReadStream> => {
      if (Buffer.isBuffer(content)) return content
      return content.size > STREAMED_SIZE ? createReadStream(content.path) : readFile(content.path)
    }
    const ContentLength = Buffer.isBuffer(content) ? content.length : content.size
    return this.#retry('write', name, async () => {
      const Body = await body()
      try {
        await this.#client.send(
          new this.#sdk.PutObjectCommand({ ...this.#place(name), ...headers, ContentLength, Body }),
        )
        return 'written'
      } catch (error) {
        const status = (headers.IfMatch ?? headers.IfNoneMatch) && statusOf(error)
        if (status === 412) return 'refused'
        if (status === 409) return 'busy'
        if (status === 501 || (status === 400 && (error as Error).name === 'NotImplemented')) return 'unsupported'
        throw error
      } finally {
        if (!Buffer.isBuffer(Body)) Body.destroy()
      }
    })
  }

  async remove(name: string): Promise<void> {
    await this.#retry('delete', name, () => this.#client.send(new this.#sdk.DeleteObjectCommand(this.#place(name))))
  }

  close(): void {
    this.#client.destroy()
  }

  #place(name: string): Sdk.GetObjectRequest {
    return { Bucket: this.#bucket, Key: this.#prefix + name }
  }

  async #retry<T>(verb: string, name: string, work: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      const clockOffset = this.#client.config.systemClockOffset
      try {
        return await work()
      } catch (error) {
        // A request that ran beside this one has corrected the clock, so the SDK does not mark this error.
        const wasSkewed =
          statusOf(error) === 403 && Math.abs(this.#client.config.systemClockOffset - clockOffset) > 60_000
        if (!(wasSkewed || isRetryable(error)) || attempt === ATTEMPTS) {
          throw new AssetError(`cannot ${verb} ${this.url}${name}: ${reasonOf(error)}`, {
            hint: 'Check the bucket, --endpoint, --region and the credentials, then run the command again.',
          })
        }
        await sleep(2 ** attempt * 100 * (0.5 + Math.random()))
      }
    }
  }
}

function statusOf(error: unknown): number | undefined {
  return (error as Partial<Sdk.S3ServiceException>).$metadata?.httpStatusCode
}

/** A gateway's error may have only a status, and a refused connection to a host with several addresses only a code. */
export function reasonOf(error: unknown): string {
  const status = statusOf(error)
  const advice = errorCode(error) || (error as Error).name === 'TimeoutError' ? proxyAdvice() : ''
  return `${messageOf(error) || errorCode(error)}${status ? ` (HTTP ${status})` : advice}`
}

/** The error for a failed `getOnce`, by whether and when another attempt may succeed. */
export function sourceFailure(error: unknown): Error {
  const status = statusOf(error)
  const retryAfter = (error as Partial<Sdk.S3ServiceException>).$response?.headers['retry-after']
  if (!isRetryable(error)) return new Refusal(reasonOf(error))
  // SlowDown is S3's word for a rate limit.
  const isBusy = status === 429 || (status === 503 && (retryAfter || (error as Error).name === 'SlowDown'))
  return isBusy ? new Busy(reasonOf(error), retryAfter) : new Error(reasonOf(error))
}

function isRetryable(error: unknown): boolean {
  const { name, $metadata } = error as { name?: string; $metadata?: { clockSkewCorrected?: boolean } }
  // S3 reports a stalled upload as a 400. A connection can also break after a 200 has begun.
  if (errorCode(error) || name === 'TimeoutError' || name === 'RequestTimeout') return true
  // The SDK has taken the store's time from this answer, and signs the next request with it.
  if (name === 'RequestTimeTooSkewed' || $metadata?.clockSkewCorrected) return true
  const status = statusOf(error) ?? 0
  return status >= 500 || status === 429 || status === 408
}
