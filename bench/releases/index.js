// What a long release log costs: 200 releases of 1,000 assets, beside the same site with one release.
import { spawn } from 'node:child_process'
import { hash } from 'node:crypto'
import { once } from 'node:events'
import { readFileSync, statSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { createInterface } from 'node:readline'
import { fileURLToPath } from 'node:url'
import { write } from 'fastify-assets'
import { report } from '../measure.js'
import { command, peakMemory } from '../process.js'
import { classicScript, numbered, writeFiles } from '../sources.js'

const SERVER = fileURLToPath(new URL('server.js', import.meta.url))
const env = { ...process.env, ASSETS_TOKEN: 'a-token-for-the-benchmark' }
const CONFIG = { 'assets.config.json': '{ "brotliLevel": 1 }' }

export async function run(scratch) {
  const short = await measure(join(scratch, 'short'), 1, 0)
  const rows = []
  for (const changed of [10, 1000]) {
    const long = await measure(join(scratch, `long-${changed}`), 200, changed)
    const row = (work, key, unit, limit) => [
      `${work}; ${changed} files change in each, a log of ${long.logSize} MB`,
      [long[key], unit],
      'with one release',
      [short[key], unit],
      { limit },
    ]
    rows.push(
      row("the site's peak memory", 'site', 'MB', 200),
      row('that of a server with `from`', 'asking', 'MB', 200),
      row('that of `write --from`', 'write', 'MB'),
      row("that server's first missing file", 'wait', 'ms'),
    )
  }
  report('200 releases of 1,000 assets', rows)
}

async function measure(folder, releases, changed) {
  const [site, other, next] = ['site', 'other', 'next'].map((name) => join(folder, name))
  writeFiles(site, { ...CONFIG, ...numbered(1000, (n) => [`assets/texts/${n}.txt`, classicScript(n)]) })
  for (const root of [other, next]) writeFiles(root, { ...CONFIG, 'assets/app.js': classicScript(0) })
  const logPath = join((await write({ root: site })).outDir, 'releases.json')
  await write({ root: other })
  const current = lengthenLog(logPath, releases, changed)

  return withServer({ root: site }, async (source) => {
    const from = `${source.url}/assets`
    const args = [command, 'write', '--from', from, '--keep', '0', '--require-from']
    const written = await peakMemory(process.execPath, args, { cwd: next, env })
    const asking = await withServer({ root: other, from }, async (server) => {
      const started = performance.now()
      // A request waits five seconds for the log at most, and the reading goes on.
      while ((await (await fetch(`${server.url}/assets/${current.assets['texts/0.txt']}`)).text()) !== classicScript(0))
        if (performance.now() - started > 60_000) throw new Error('The server does not find the file.')
      return { asking: server.peak(), wait: performance.now() - started }
    })
    return { site: source.peak(), ...asking, write: written, logSize: Math.round(statSync(logPath).size / 1e6) }
  })
}

/** Puts releases of last year before the current one, and returns that. Each has its own version of `changed` files. */
function lengthenLog(logPath, count, changed) {
  const log = JSON.parse(readFileSync(logPath, 'utf8'))
  const [current] = log.releases
  const hourOf = (index) => new Date(Date.now() - (9000 - index) * 3_600_000).toISOString()
  const earlier = Array.from({ length: count - 1 }, (_, index) => {
    const fingerprint = hash('sha256', String(index)).slice(0, 16)
    const release = { id: fingerprint, startedAt: hourOf(index), replacedAt: hourOf(index + 1), assets: {}, files: {} }
    for (const [position, [name, file]] of Object.entries(current.assets).entries()) {
      const renamed = position < changed ? file.replace(/[\da-f]{16}/, fingerprint) : file
      release.assets[name] = renamed
      release.files[renamed] = current.files[file]
    }
    return release
  })
  writeFileSync(logPath, JSON.stringify({ ...log, releases: [...earlier, current] }))
  return current
}

async function withServer(options, work) {
  const child = spawn(process.execPath, [SERVER, JSON.stringify(options)], {
    env,
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const peak = () => Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1]) / 1000
  try {
    const [url] = await once(createInterface(child.stdout), 'line')
    return await work({ url, peak })
  } finally {
    child.kill()
  }
}
