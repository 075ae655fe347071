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

  // A new process for each round: two of the same program can differ by a few percent for as long as they live.
  const measure = (kind, path) => async () => {
    const server = fork(new URL('server.js', import.meta.url), [kind, outDir, file])
    try {
      const [port] = await once(server, 'message')
      await load(port, path, { seconds: 1 })
      return await load(port, path, { seconds: 1.5 })
    } finally {
      server.kill()
    }
  }
  const compare = async (rounds, kinds, path) => {
    const results = await inTurn(rounds, Object.fromEntries(kinds.map((kind) => [kind, measure(kind, path)])))
    return kinds.map((kind) => [median(results[kind]), 'req/s'])
  }
  const [ours, plain, bare] = await compare(7, ['ours', 'static', 'bare'], `/assets/${file}`)
  const [withPlugin, without] = await compare(15, ['ours', 'bare'], '/api')
  const work = `a ${Math.round(br / 1000)} kB brotli reply`
  report('Serving', [
    [work, ours, '@fastify/static, `preCompressed`', plain, { least: 5 }],
    [work, ours, 'a route that sends a held buffer', bare, { least: 0.85 }],
    ["the app's own JSON route", withPlugin, 'the app without the plugin', without, { least: 0.97 }],
  ])
}
