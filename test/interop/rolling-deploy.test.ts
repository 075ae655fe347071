// Three instances behind real nginx that share no disk. Each release is built in an empty folder.

import { hash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { setTimeout as sleep } from 'node:timers/promises'
import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { startNginx } from '../support/programs.ts'
import { project } from '../support/project.ts'
import { TOKEN } from '../support/releases.ts'
import { useS3 } from '../support/s3.ts'

const withBucket = useS3()
const visit = useBrowser()

const checkout = (version) =>
  project({
    'assets/app.js': `import $ from 'jquery'; window.app = [${version}, typeof $]; window.lazy = () => import('./l/lazy').then((chunk) => chunk.version)`,
    'assets/l/lazy.js': `export const version = ${version}`,
  }).install('jquery')

const REQUESTS_A_SECOND = 20

/** A cache that joins requests for one path and ignores `no-store`, and a rate limit for requests with the token. */
const HOSTILE = {
  http: `proxy_cache_path cache keys_zone=cache:1m;
    limit_req_zone $http_authorization zone=token:1m rate=${REQUESTS_A_SECOND}r/s;`,
  assets: `access_log access.log;
    proxy_cache cache; proxy_cache_key $uri; proxy_cache_lock on; proxy_cache_lock_timeout 30s; proxy_cache_lock_age 30s;
    proxy_ignore_headers Cache-Control Vary; proxy_cache_valid 200 404 1s;
    limit_req zone=token burst=${REQUESTS_A_SECOND} nodelay; limit_req_status 429; add_header Retry-After 1 always;`,
}

/** Returns the site's URL, and the function that replaces its instances one by one. */
async function cluster(optionsFor, front = { http: '', assets: '' }) {
  // A new instance starts beside the one that it replaces, so each has two sockets. An idle port might go to another test.
  const folder = project({})
  const sockets = Array.from({ length: 6 }, (_, index) => folder.path(`${index}.sock`))
  const upstreams = sockets.map((path) => `server unix:${path} max_fails=0;`).join(' ')
  // While Fastify closes, it answers every request with a 503. A 404 is never retried.
  const retry = 'proxy_next_upstream error http_503;'
  const port = await startNginx(
    folder,
    (at) => `error_log /dev/null; upstream app { ${upstreams} } ${front.http} proxy_http_version 1.1; ${retry}
      server {
        listen 127.0.0.1:${at};
        location / { proxy_pass http://app; }
        location /assets/ { proxy_pass http://app; ${front.assets} }
      }`,
  )
  const url = `http://127.0.0.1:${port}`
  const running = []
  const replies = []
  let round = 0

  async function roll(app, pause = 0) {
    round++
    for (const [index, framework] of FRAMEWORKS.entries()) {
      const settings = {
        written: true,
        port: sockets[index * 2 + (round % 2)],
        page: (assets) => assets.scriptTag('app'),
      }
      const instance = await startApp(framework, app, 'production', { ...settings, ...optionsFor(url) })
      instance.listener.on('request', (request) => replies.push({ url: request.url, headers: request.headers }))
      await running[index]?.close()
      running[index] = instance
      await sleep(pause)
    }
  }
  const refusals = () => readFileSync(folder.path('access.log'), 'utf8').match(/" 429 /g) ?? []
  return { url, roll, requests: replies, refusals }
}

/** Each client loads a page and its script, and up to two seconds later its lazy chunk. It checks their SRI hashes. */
function startClients(url, count) {
  const tally = { requests: 0, failed: [], releases: new Set(), phase: '' }
  let isOver = false
  async function load(path, integrity) {
    const response = await fetch(url + path)
    const bytes = Buffer.from(await response.arrayBuffer())
    const actual = `sha384-${hash('sha384', bytes, 'base64')}`
    tally.requests++
    if (actual === integrity) return String(bytes)
    tally.failed.push({ path, status: response.status, phase: tally.phase })
  }
  async function browse(client) {
    while (!isOver) {
      const html = await (await fetch(url)).text()
      const [, script, integrity] = /<script type="module" src="(.*?)" integrity="(.*?)"/.exec(html)
      tally.releases.add(script)
      const code = await load(script, integrity)
      // That failure is counted, and a script that did not load asks for no chunk.
      if (code === undefined) continue
      const [, chunk, chunkIntegrity] = /"\.(\/_chunks\/lazy[^"]+)","(sha.*?)"/.exec(code) ?? []
      await sleep((client / count) * 2000)
      await load(`/assets${chunk}`, chunkIntegrity)
    }
  }
  /** Crawlers and old tabs: ten requests a second, for a few names again and again, and now and then for another. */
  async function askForLongGoneFiles() {
    const replies = []
    for (let index = 0; !isOver; index++) {
      const fingerprint = String(index % 20 ? index % 4 : index).padStart(16, '0')
      replies.push(fetch(`${url}/assets/app-${fingerprint}.js`).then((response) => response.text()))
      await sleep(100)
    }
    await Promise.all(replies)
  }
  const clients = Promise.all([askForLongGoneFiles(), ...Array.from({ length: count }, (_, client) => browse(client))])
  const stop = () => {
    isOver = true
    return clients
  }
  return { tally, stop }
}

/** Five deploys after the first, and then a rollback to the image before the last. */
async function deployUnderLoad(site, build) {
  const images = [await build(0)]
  await site.roll(images[0])
  const { tally, stop } = startClients(site.url, 12)
  tally.phase = 'deploy'
  for (let version = 1; version <= 5; version++) {
    images.push(await build(version))
    await site.roll(images.at(-1), 400)
  }
  tally.phase = 'rollback'
  await site.roll(images.at(-2), 400)
  await stop()
  expect(tally.releases.size).toBe(6)
  expect(tally.requests).toBeGreaterThan(500)
  return tally
}

test('with a bucket as the source, no asset request fails', async () => {
  const { target: from, proxy, publish } = await withBucket()
  const source = { from, endpoint: proxy.endpoint }
  const reads = { second: 0, count: 0, refused: 0 }
  proxy.intercept = ({ method }) => {
    const second = Math.floor(performance.now() / 1000)
    if (second !== reads.second) Object.assign(reads, { second, count: 0 })
    if (method !== 'GET' || ++reads.count <= REQUESTS_A_SECOND) return undefined
    reads.refused++
    return { status: 503, code: 'SlowDown' }
  }
  const tally = await deployUnderLoad(await cluster(() => source, HOSTILE), async (version) => {
    const app = checkout(version)
    await app.write({ ...source, requireFrom: version > 0 })
    await publish({ root: app.root })
    return app
  })
  console.warn(`With a bucket, ${tally.failed.length} of ${tally.requests} asset requests failed.`)
  expect(tally.failed).toEqual([])
  expect(reads.refused).toBeGreaterThan(0)
})

const fromItself = (url) => ({ from: `${url}/assets`, token: TOKEN })

test('with the balanced address as the source, only the files of a withdrawn release can fail', async () => {
  const site = await cluster(fromItself, HOSTILE)
  const images = []
  const tally = await deployUnderLoad(site, async (version) => {
    images.push(checkout(version))
    await images[version].write({ ...fromItself(site.url), requireFrom: version > 0 })
    return images[version]
  })
  console.warn(`With the balanced address, ${tally.failed.length} of ${tally.requests} asset requests failed.`)
  // Once the last process of that release has gone, nobody has its files.
  const withdrawn = Object.values(images[5].manifest().assets).map(({ file }) => `/assets/${file}`)
  expect(tally.failed.filter(({ path, phase }) => phase !== 'rollback' || !withdrawn.includes(path))).toEqual([])
  expect(site.refusals().length).toBeGreaterThan(0)
})

test('a tab from before a deploy loads its lazy chunk after it, and its next visit gets a delta', async () => {
  const site = await cluster(fromItself)
  const [first, second] = [checkout(1), checkout(2)]
  await first.write()
  await site.roll(first)
  const { page, problems } = await visit(site.url)
  // The browser stores a dictionary in the background. A probe tells when it offers it.
  const probe = `/assets/app-${'0'.repeat(16)}.js`
  const offered = async () => {
    await page.evaluate((path) => fetch(path).then((response) => response.text()), probe)
    return site.requests.findLast(({ url }) => url === probe).headers['available-dictionary']
  }
  await expect.poll(offered, { timeout: 30_000 }).toBeDefined()
  problems.length = 0

  await second.write({ ...fromItself(site.url), requireFrom: true })
  await site.roll(second)
  expect(await page.evaluate('lazy()')).toBe(1)

  await page.goto(site.url)
  const script = `performance.getEntriesByName(origin + "/assets/${second.file('app.js')}")[0]`
  expect(await page.evaluate(`[app, ${script}.contentEncoding]`)).toEqual([[2, 'function'], 'dcz'])
  expect(await page.evaluate(`${script}.encodedBodySize`)).toBeLessThan(500)
  expect(problems).toEqual([])
})
