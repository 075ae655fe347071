import { once } from 'node:events'
import { parseLog, type Release, type ReleaseLog } from '../../release/log.ts'

/** A log of this size takes a few milliseconds to parse. */
const LARGE = 500_000

/**
 * Parses a log for serving, so that the last record of each file is the one that counts. A long log repeats most records
 * in each release. Another thread removes the repeats, except from the release `wholeId`, and requests go on meanwhile.
 */
export async function readForServing(bytes: Buffer, origin: string, wholeId?: string): Promise<ReleaseLog> {
  // If the thread fails, parsing here tells why.
  const short = bytes.length > LARGE ? await shortenInThread(bytes, wholeId).catch(() => bytes) : bytes
  const log = parseLog(short, origin)
  return { ...log, releases: inServingOrder(log.releases) }
}

async function shortenInThread(bytes: Buffer, wholeId: string | undefined): Promise<Buffer> {
  const { Worker } = await import('node:worker_threads')
  const code = `const { parentPort, workerData } = process.getBuiltinModule('node:worker_threads')
    parentPort.postMessage((${shorten})(${inServingOrder}, ...workerData))`
  const worker = new Worker(code, { eval: true, execArgv: [], workerData: [bytes, wholeId] })
  const [text] = await once(worker, 'message')
  return Buffer.from(text)
}

// The two functions below are sent to the thread as text, so they can use nothing else of this module.

function shorten(order: typeof inServingOrder, bytes: Uint8Array, wholeId: string | undefined): string {
  const log: ReleaseLog = JSON.parse(new TextDecoder().decode(bytes))
  const seen = new Set<string>()
  for (const release of order(log.releases).reverse()) {
    const files = Object.entries(release.files)
    if (release.id !== wholeId) {
      release.files = Object.fromEntries(files.filter(([name]) => !seen.has(name)))
      release.assets = {}
    }
    for (const [name] of files) seen.add(name)
  }
  return JSON.stringify(log)
}

/** The current release goes last, so its record wins for a file with a fixed name. */
function inServingOrder(releases: Release[]): Release[] {
  const rank = ({ startedAt, replacedAt }: Release): number => (startedAt ? (replacedAt ? 1 : 2) : 0)
  return releases.toSorted((a, b) => rank(a) - rank(b))
}
