import { JSONParser } from '@streamparser/json'
import { markedEncoding } from '../base/decode.ts'
import { AssetError } from '../base/errors.ts'
import { formatSize } from '../base/units.ts'
import { checkLog, damagedLog, faultOf, type Release } from './log.ts'

/**
 * Reads a log one release at a time, so that a long one takes little memory and does not hold up a server's requests.
 * It throws as `parseLog` does, but only at the end: the version, which says whether a strange release is damage, comes last.
 */
export async function* readReleases(
  chunks: AsyncIterable<Buffer>,
  origin: string,
  largestRelease = Infinity,
): AsyncGenerator<Release> {
  const parser = new JSONParser({ paths: ['$.version', '$.releases.*'], keepStack: false })
  const ready: Release[] = []
  const faulty: unknown[] = []
  let version: unknown
  let unfinishedBytes = 0
  parser.onValue = ({ key, value }) => {
    unfinishedBytes = 0
    if (key === 'version') version = value
    else if (!faultOf(value)) ready.push(value as unknown as Release)
    else if (faulty.length === 0) faulty.push(value)
  }
  parser.onError = () => {
    throw damagedLog(origin, 'it is not valid JSON')
  }
  for await (const chunk of inUtf8(chunks)) {
    unfinishedBytes += chunk.length
    if (unfinishedBytes > largestRelease)
      throw new AssetError(`${origin} has a release that is over ${formatSize(largestRelease)}`)
    parser.write(chunk)
    yield* ready.splice(0)
  }
  if (!parser.isEnded) throw damagedLog(origin, 'it is not valid JSON')
  checkLog({ version, releases: faulty }, origin)
}

/** PowerShell saves text as UTF-16. */
async function* inUtf8(chunks: AsyncIterable<Buffer>): AsyncGenerator<Buffer> {
  let decoder: InstanceType<typeof TextDecoder> | undefined
  for await (const chunk of chunks) {
    decoder ??= new TextDecoder(markedEncoding(chunk))
    yield decoder.encoding === 'utf-8' ? chunk : Buffer.from(decoder.decode(chunk, { stream: true }))
  }
}
