import { createReadStream } from 'node:fs'
import { readFile } from 'node:fs/promises'
import { setTimeout as sleep } from 'node:timers/promises'
import type * as Sdk from '@aws-sdk/client-s3'
import { AssetError, messageOf } from '../../errors.ts'
import { loadPackage } from '../../packages.ts'

export interface BucketOptions {
  /** The address of another service that speaks S3's protocol, such as R2 or MinIO. */
  endpoint?: string
  region?: string
}

export type Headers = Pick<
  Sdk.PutObjectCommandInput,
  'ContentType' | 'ContentEncoding' | 'CacheControl' | 'IfMatch' | 'IfNoneMatch'
>

const ATTEMPTS = 4
const STREAMED_SIZE = 16 * 1024 * 1024

/** A path in a bucket. Names are relative to it. */
export class Bucket {
  readonly url: string
  readonly #sdk: typeof Sdk
  readonly #client: Sdk.S3Client
  readonly #bucket: string
  readonly #prefix: string

  static async open(url: string, root: string, { endpoint, region }: BucketOptions): Promise<Bucket> {
    const [, bucket, path = ''] = /^s3:\/\/([^/]+)(.*)$/.exec(url) ?? []
    if (!bucket) throw new AssetError(`"${url}" is no S3 address`, { hint: 'Write it as s3://bucket/path.' })
    if (endpoint !== undefined && !/^https?:\/\//.test(endpoint)) {
      throw new AssetError(`the endpoint "${endpoint}" is no URL`, { hint: 'Start it with https:// or http://.' })
    }
    const sdk = await loadPackage<typeof Sdk>('@aws-sdk/client-s3', root)
    const client = new sdk.S3Client({
      endpoint,
      region: region ?? (endpoint && (process.env.AWS_REGION ?? 'us-east-1')),
      forcePathStyle: endpoint !== undefined,
      followRegionRedirects: true,
      // Other services reject the SDK's newer checksums.
      requestChecksumCalculation: 'WHEN_REQUIRED',
      responseChecksumValidation: 'WHEN_REQUIRED',
      // The SDK cannot retry a stream, so all retries are ours.
      maxAttempts: 1,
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

  /** Sizes by name. */
  async list(): Promise<Map<string, number>> {
    const sizes = new Map<string, number>()
    let token: string | undefined
    do {
      const command = new this.#sdk.ListObjectsV2Command({
        Bucket: this.#bucket,
        Prefix: this.#prefix,
        ContinuationToken: token,
      })
      const page = await this.#retry('list', '', () => this.#client.send(command))
      for (const { Key = '', Size = 0 } of page.Contents ?? []) sizes.set(Key.slice(this.#prefix.length), Size)
      token = page.IsTruncated ? page.NextContinuationToken : undefined
    } while (token)
    return sizes
  }

  get(name: string): Promise<{ bytes: Buffer; etag?: string } | undefined> {
    return this.#retry('read', name, async () => {
      try {
        const { Body, ETag } = await this.#client.send(new this.#sdk.GetObjectCommand(this.#place(name)))
        return { bytes: Buffer.from((await Body?.transformToByteArray()) ?? []), etag: ETag }
      } catch (error) {
        if (error instanceof this.#sdk.NoSuchKey) return undefined
        throw error
      }
    })
  }

  /** False when a condition in `headers` did not hold. */
  put(name: string, content: Buffer | { path: string; size: number }, headers: Headers): Promise<boolean> {
    const body = async (): Promise<Sdk.PutObjectCommandInput['Body']> => {
      if (Buffer.isBuffer(content)) return content
      return content.size > STREAMED_SIZE ? createReadStream(content.path) : readFile(content.path)
    }
    const ContentLength = Buffer.isBuffer(content) ? content.length : content.size
    return this.#retry('write', name, async () => {
      try {
        await this.#client.send(
          new this.#sdk.PutObjectCommand({ ...this.#place(name), ...headers, ContentLength, Body: await body() }),
        )
        return true
      } catch (error) {
        const { IfMatch, IfNoneMatch, ...plain } = headers
        const status = (IfMatch ?? IfNoneMatch) && statusOf(error)
        if (status === 409 || status === 412) return false
        // A service that knows no conditions.
        if (status === 501) return this.put(name, content, plain)
        throw error
      }
    })
  }

  async remove(name: string): Promise<void> {
    await this.#retry('delete', name, () => this.#client.send(new this.#sdk.DeleteObjectCommand(this.#place(name))))
  }

  close(): void {
    this.#client.destroy()
  }

  #place(name: string): { Bucket: string; Key: string } {
    return { Bucket: this.#bucket, Key: this.#prefix + name }
  }

  async #retry<T>(verb: string, name: string, work: () => Promise<T>): Promise<T> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await work()
      } catch (error) {
        const status = statusOf(error)
        const mayPass = status
          ? status >= 500 || status === 429 || status === 408
          : error instanceof Error && 'code' in error
        if (!mayPass || attempt === ATTEMPTS) {
          throw new AssetError(`cannot ${verb} ${this.url}${name}: ${messageOf(error)}`, {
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
