import { fork } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { write } from 'fastify-assets'
import { inTurn, report } from '../measure.js'
import { load } from './load.js'

export async function run(root) {
  mkdirSync(join(root, 'assets'))
  const noise = createHash('shake256', { outputLength: 35_000 }).update('seed').digest('hex')
  writeFileSync(join(root, 'assets/app.js'), `window.noise = "${noise}"`)
  // With a module in the manifest, the plugin adds every hook that it has by default.
  writeFileSync(join(root, 'assets/module.js'), 'export const one = 1')
  const { outDir, assets } = await write({ root })
  const { file, br } = assets.find(({ name }) => name === 'app.js')

  const path = `/assets/${file}`
  const rates = (framework, paths) => compare(framework, paths, [outDir, file])
  const [plain, ours, bare, alike] = await rates('fastify', { static: path, ours: path, bare: path, headers: path })
  const [withPlugin, without] = await rates('fastify', { ours: '/api', bare: '/api' })
  // express.static does not negotiate, so it is asked for the brotli copy by name, and sends the same bytes.
  const [inExpress, expressStatic] = await rates('express', { ours: path, static: `${path}.br` })
  const [withMiddleware, withNone] = await rates('express', { ours: '/api', bare: '/api' })
  const work = `a ${Math.round(br / 1000)} kB brotli reply`
  report('Serving', [
    [`Fastify, ${work}`, ours, '@fastify/static, `preCompressed`', plain, { least: 5 }],
    [`Fastify, ${work}`, ours, 'a route that sends a held buffer', bare, { least: 0.9 }],
    [`Fastify, ${work}`, ours, 'that route, with all our headers', alike],
    ["Fastify, the app's own JSON route", withPlugin, 'the app without the plugin', without, { least: 0.97 }],
    [`Express, ${work}`, inExpress, 'express.static', expressStatic, { least: 3 }],
    ["Express, the app's own JSON route", withMiddleware, 'the app without the middleware', withNone],
  ])
}

/**
 * `paths` has what each kind of server is asked for. A shared machine's speed drifts, so the servers take many short turns. Two
 * processes of one program differ too, so they are started anew several times.
 */
async function compare(framework, paths, args) {
  const kinds = Object.keys(paths)
  const rates = kinds.map(() => [])
  for (let generation = 0; generation < 6; generation++) {
    const servers = kinds.map((kind) => fork(new URL('server.js', import.meta.url), [framework, kind, ...args]))
    try {
      const ports = (await Promise.all(servers.map((server) => once(server, 'message')))).flatMap(([port]) => port)
      const loads = ports.map((port, index) => (milliseconds) => load(port, paths[kinds[index]], milliseconds))
      for (const warmUp of loads) await warmUp(1500)
      const turns = await inTurn(16, { ...loads.map((run) => () => run(170)) })
      for (const [index, list] of rates.entries()) list.push(...turns[index])
    } finally {
      for (const server of servers) server.kill()
    }
  }
  // The machine has fast and slow spells, and a median would jump from one kind to the other.
  return rates.map((list) => [list.reduce((sum, rate) => sum + rate) / list.length, 'req/s'])
}
