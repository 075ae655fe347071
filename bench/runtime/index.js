import { execFileSync } from 'node:child_process'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { Eta } from 'eta'
import { write } from 'fastify-assets'
import { createAssets } from 'fastify-assets/helpers'
import { inTurn, median, report } from '../measure.js'
import { classicScript, numbered, writeFiles } from '../sources.js'

export async function run(root) {
  writeFiles(root, { 'assets/app.js': classicScript(0), ...numbered(200, (n) => [`assets/files/${n}.txt`, `${n}`]) })
  const manifest = join((await write({ root })).outDir, 'manifest.json')

  const start = (...args) =>
    Number(execFileSync(process.execPath, [fileURLToPath(new URL('start.js', import.meta.url)), ...args]))
  const { plugged, bare } = await inTurn(41, { plugged: () => start(manifest), bare: () => start() })
  const added = median(plugged.map((time, round) => time - bare[round]))

  const assets = createAssets(JSON.parse(readFileSync(manifest, 'utf8')))
  const eta = new Eta()
  const page = eta.compile(
    '<h1><%= it.title %></h1><ul><% for (const item of it.items) { %><li><%= item %></li><% } %></ul>',
  )
  const data = { title: 'Ten things', items: Array.from({ length: 10 }, (_, n) => `Thing ${n}`) }
  const calls = await inTurn(15, {
    plain: perCall(() => assets.scriptTag('app')),
    attributes: perCall(() => assets.scriptTag('app', { defer: true })),
    nonce: perCall(() => assets.forPage({ nonce: 'abcdef0123456789' }).scriptTag('app', { defer: true })),
    render: perCall(() => eta.render(page, data)),
  })
  const beside = (work, name) => [
    work,
    [median(calls[name]), 'ns'],
    'Eta rendering a list of ten',
    [median(calls.render), 'ns'],
  ]
  report('At run time', [
    ['start-up added, with 201 assets', [added, 'ms'], "Fastify's own", [median(bare), 'ms'], { most: 0.25 }],
    beside('`scriptTag`', 'plain'),
    beside('`scriptTag` with attributes', 'attributes'),
    beside("a page's helpers, then `scriptTag` with a nonce", 'nonce'),
  ])
}

const perCall = (call) => () => {
  const started = performance.now()
  let length = 0
  for (let count = 0; count < 50_000; count++) length += call().length
  return length && ((performance.now() - started) * 1e6) / 50_000
}
