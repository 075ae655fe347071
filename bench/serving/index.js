import { fork } from 'node:child_process'
import { createHash } from 'node:crypto'
import { once } from 'node:events'
import { mkdirSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { write } from 'fastify-assets'
import { inTurn, median, report } from '../measure.js'
import { load } from './load.js'

export async function run(root) {
  mkdirSync(join(root, 'assets'))
  const noise = createHash('shake256', { outputLength: 35_000 }).update('seed').digest('hex')
  writeFileSync(join(root, 'assets/app.js'), `window.noise = "${noise}"`)
  // With a module in the manifest, the plugin adds every hook that it has by default.
  writeFileSync(join(root, 'assets/module.js'), 'export const one = 1')
  const { outDir, assets } = await write({ root })
  const { file, br } = assets.find(({ name }) => name === 'app.js')

  const [ours, plain, bare] = await compare(['ours', 'static', 'bare'], `/assets/${file}`, [outDir, file])
  const [withPlugin, without] = await compare(['ours', 'bare'], '/api', [outDir, file])
  const work = `a ${Math.round(br / 1000)} kB brotli reply`
  report('Serving', [
    [work, ours, '@fastify/static, `preCompressed`', plain, { least: 5 }],
    [work, ours, 'a route that sends a held buffer', bare, { least: 0.85 }],
    ["the app's own JSON route", withPlugin, 'the app without the plugin', without, { least: 0.97 }],
  ])
}

/** A shared machine's speed drifts, so the servers take many short turns. Two processes of one program differ too. */
async function compare(kinds, path, args) {
  const rates = kinds.map(() => [])
  for (let generation = 0; generation < 6; generation++) {
    const servers = kinds.map((kind) => fork(new URL('server.js', import.meta.url), [kind, ...args]))
    try {
      const ports = (await Promise.all(servers.map((server) => once(server, 'message')))).flatMap(([port]) => port)
      for (const port of ports) await load(port, path, { seconds: 1.5 })
      const turns = await inTurn(20, { ...ports.map((port) => () => load(port, path, { seconds: 0.1 })) })
      for (const [index, list] of rates.entries()) list.push(...turns[index])
    } finally {
      for (const server of servers) server.kill()
    }
  }
  return rates.map((list) => [median(list), 'req/s'])
}
