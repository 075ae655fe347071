import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

const ENCODINGS = 'Accept-Encoding: gzip, deflate, br, zstd'

/** Requests per second under `wrk -t1 -c32`, for one second. */
export async function load(port, path) {
  const args = ['-t1', '-c32', '-d1s', '-H', ENCODINGS, `http://127.0.0.1:${port}${path}`]
  const { stdout } = await promisify(execFile)('wrk', args).catch((error) => {
    throw error.code === 'ENOENT' ? new Error('The serving benchmark needs wrk, which Debian has as a package.') : error
  })
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Some requests failed:\n${stdout}`)
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1])
}
