import { rmSync } from 'node:fs'
import { join } from 'node:path'
import Fastify from 'fastify'
import assets from 'fastify-assets'
import { median, report } from '../measure.js'
import { command, timed } from '../process.js'
import { classicScript, numbered, writeFiles } from '../sources.js'

const FILES = 2000

export async function run(root) {
  const name = (n) => `lib/${n % 40}/list${n}.js`
  writeFiles(root, {
    'assets/app.js': '//= require_tree ./lib',
    ...numbered(FILES, (n) => [`assets/${name(n)}`, classicScript(n)]),
  })
  const cold = [1, 2, 3].map(() => {
    for (const folder of ['public', 'node_modules']) rmSync(join(root, folder), { recursive: true, force: true })
    return timed(process.execPath, [command, 'write'], { cwd: root })
  })

  const app = Fastify({ pluginTimeout: 0, forceCloseConnections: true })
  await app.register(assets, { root, mode: 'development' })
  app.get('/', (_request, reply) =>
    reply.type('text/html').send(`<!doctype html>${reply.locals.assets.scriptTag('app')}`),
  )
  const url = await app.listen({ host: '127.0.0.1', port: 0 })
  const text = async (path) => (await fetch(url + path, { headers: { accept: 'text/html' } })).text()

  const times = []
  for (let edit = 0; edit < 15; edit++) {
    const n = edit * 131
    const started = performance.now()
    writeFiles(root, { [`assets/${name(n)}`]: `${classicScript(n)}window.edit = ${edit}\n` })
    const part = (await text('/'))
      .match(/src="[^"]+/g)
      .find((source) => source.includes(name(n)))
      .slice(5)
    if (!(await text(part)).includes(`window.edit = ${edit}`)) throw new Error('The page was stale.')
    times.push(performance.now() - started)
  }
  await app.close()
  report('Development', [
    [
      `saving one of ${FILES} scripts, to the page and that script`,
      [median(times), 'ms'],
      'a cold `assets write`',
      [median(cold), 'ms'],
      { most: 0.05 },
    ],
  ])
}
