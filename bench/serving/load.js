import { execFile } from 'node:child_process'
import { promisify } from 'node:util'

const ENCODINGS = 'Accept-Encoding: gzip, deflate, br, zstd'

/** Requests per second under `wrk -t1 -c32`. wrk takes whole seconds only, but also reports when it is interrupted. */
export async function load(port, path, milliseconds) {
  const running = promisify(execFile)('wrk', [
    '-t1',
    '-c32',
    '-d10s',
    '-H',
    ENCODINGS,
    `http://127.0.0.1:${port}${path}`,
  ])
  const timer = setTimeout(() => running.child.kill('SIGINT'), milliseconds)
  const { stdout } = await running
    .catch((error) => {
      throw error.code === 'ENOENT'
        ? new Error('The serving benchmark needs wrk, which Debian has as a package.')
        : error
    })
    .finally(() => clearTimeout(timer))
  if (/Non-2xx|Socket errors/.test(stdout)) throw new Error(`Some requests failed:\n${stdout}`)
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(stdout)[1])
}
