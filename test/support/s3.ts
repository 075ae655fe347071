import { type ChildProcessByStdio, spawn } from 'node:child_process'
import { once } from 'node:events'
import { mkdtempSync, rmSync } from 'node:fs'
import { createServer, request } from 'node:http'
import type { AddressInfo } from 'node:net'
import { tmpdir } from 'node:os'
import { join, posix } from 'node:path'
import { createInterface } from 'node:readline'
import type { Readable } from 'node:stream'
import { buffer } from 'node:stream/consumers'
import { afterAll, beforeAll, onTestFinished, vi } from 'vitest'
import { publish } from '../../src/commands/publish.ts'
import { installed } from './project.ts'
import { deployed } from './releases.ts'

/** Runs s3rver for a test file. Returns a function that makes a project with an empty bucket. */
export function useS3() {
  let origin: string | undefined
  let buckets = 0
  const directory = mkdtempSync(join(tmpdir(), 'assets-s3-'))
  let child: ChildProcessByStdio<null, Readable, null>

  beforeAll(async () => {
    // The SDK must find nothing of this machine's own, and ask no metadata service.
    for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) vi.stubEnv(name, undefined)
    vi.stubEnv('AWS_ACCESS_KEY_ID', 'S3RVER')
    vi.stubEnv('AWS_SECRET_ACCESS_KEY', 'S3RVER')
    vi.stubEnv('AWS_EC2_METADATA_DISABLED', 'true')
    vi.stubEnv('AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED', 'true')
    vi.stubEnv('AWS_CONFIG_FILE', join(directory, 'none'))
    vi.stubEnv('AWS_SHARED_CREDENTIALS_FILE', join(directory, 'none'))
    // Its continuation tokens use DES.
    const program = ['--openssl-legacy-provider', installed('s3rver/bin/s3rver.js')]
    const flags = ['-d', directory, '-a', '127.0.0.1', '-p', '0', '--silent', '--no-vhost-buckets']
    child = spawn(process.execPath, [...program, ...flags], { stdio: ['ignore', 'pipe', 'inherit'] })
    for await (const line of createInterface(child.stdout)) {
      origin = /listening on (\S+)/.exec(line)?.[1]
      if (origin) return
    }
    throw new Error('s3rver did not start')
  })

  afterAll(async () => {
    if (child.kill()) await once(child, 'exit')
    rmSync(directory, { recursive: true, force: true })
    vi.unstubAllEnvs()
  })

  return async (files?, config?) => {
    const name = `bucket-${++buckets}`
    const bucket = await createBucket(`http://${origin}/${name}`)
    const proxy = await startProxy(`http://${origin}`)
    const app = deployed(files, config)
    const target = `s3://${name}/assets`
    const { endpoint } = proxy
    const send = (options?, to = target) => publish(to, { root: app.root, config: app.config, endpoint, ...options })
    return Object.assign(app, {
      bucket,
      proxy,
      target,
      publish: send,
      /** Writes and publishes a version of the script. */
      ship: (version) => app.deploy(version).then(() => send()),
      cleanBucket: (options?) => app.clean({ target, endpoint, ...options }),
    })
  }
}

/** Looks into a bucket without the code under test. Names are relative to `assets/`. */
async function createBucket(url) {
  await fetch(url, { method: 'PUT' })
  const address = (name) => new URL(name.split('/').map(encodeURIComponent).join('/'), `${url}/assets/`)
  const get = (name) => fetch(address(name))
  return {
    get,
    text: async (name) => (await get(name)).text(),
    json: async (name) => JSON.parse(await (await get(name)).text()),
    put: (name, body) => fetch(address(name), { method: 'PUT', body }),
    remove: (name) => fetch(address(name), { method: 'DELETE' }),
    async names() {
      const listing = await (await fetch(url)).text()
      const keys = [...listing.matchAll(/<Key>(.*?)<\/Key>/g)]
      return keys.map(([, key = '']) => posix.relative('assets', key)).sort()
    },
  }
}

/** Records requests. `intercept` may answer one with a status or `{ status, code, headers }`, `'reset'` it, or `'cut'` its answer short. */
async function startProxy(origin) {
  const proxy = {
    endpoint: '',
    requests: [] as { method; name; query; headers }[],
    intercept: (_request): unknown => undefined,
    pageSize: 1000,
    /** The time that the store gives in its answers. */
    now: () => Date.now(),
    /** The names that were written or deleted since the last call, in order. */
    changes: () => proxy.requests.splice(0).flatMap(({ method, name }) => (method === 'GET' ? [] : name)),
  }
  // Unlike S3, s3rver overwrites a file in place, and a read at that moment is torn. So it gets one request at a time.
  let last: Promise<unknown> = Promise.resolve()
  const inTurn = (work) => {
    last = last.then(work, work)
    return last
  }
  const server = createServer(async (incoming, response) => {
    const { method, headers } = incoming
    const url = new URL(incoming.url ?? '', origin)
    const name = decodeURIComponent(url.pathname).split('/').slice(3).join('/')
    const seen = { method, name, query: url.searchParams, headers }
    const body = await buffer(incoming)
    proxy.requests.push(seen)
    const fault = await proxy.intercept(seen)
    if (fault === 'reset') return response.destroy()
    if (fault?.code)
      return response.writeHead(fault.status, fault.headers).end(`<Error><Code>${fault.code}</Code></Error>`)
    if (typeof fault === 'number') {
      return response.writeHead(fault).end(`<Error><Code>Injected</Code><Message>status ${fault}</Message></Error>`)
    }
    if (url.searchParams.has('list-type')) url.searchParams.set('max-keys', String(proxy.pageSize))
    const { answer, bytes } = await inTurn(async () => {
      const [answer] = await once(request(url, { method, headers, agent: false }).end(body), 'response')
      return { answer, bytes: await buffer(answer) }
    })
    response.writeHead(answer.statusCode, { ...answer.headers, date: new Date(proxy.now()).toUTCString() })
    return fault === 'cut' ? response.write(bytes.subarray(0, 5), () => response.destroy()) : response.end(bytes)
  })
  await once(server.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void server.close().closeAllConnections())
  proxy.endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`
  return proxy
}
