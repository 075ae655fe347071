import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { brotliCompressSync } from 'node:zlib'
import Fastify from 'fastify'
import assets, { write } from 'fastify-assets'
import { createAssets } from 'fastify-assets/helpers'
import { report } from '../measure.js'
import { numbered, writeFiles } from '../sources.js'

export async function run(scratch) {
  const rows = []
  for (const count of [10, 100, 1000]) {
    const root = join(scratch, String(count))
    const manifest = await buildSite(root, count)
    // Without `mapped`, the helpers put the hash of every chunk into the import map.
    const entries = Object.entries(manifest.assets).map(([name, entry]) => [name, { ...entry, mapped: undefined }])
    const ours = await servedTags(root)
    const mapped = Buffer.from(
      createAssets({ ...manifest, assets: Object.fromEntries(entries) })
        .forPage()
        .scriptTag('page-1'),
    )
    const peer = 'all hashes in an import map'
    rows.push(
      [`${count} entries`, [ours.length, 'B'], peer, [mapped.length, 'B'], { limit: 1000 }],
      [
        `${count} entries, brotli`,
        [brotliCompressSync(ours).length, 'B'],
        peer,
        [brotliCompressSync(mapped).length, 'B'],
      ],
    )
  }
  report("The HTML of one page's tags", rows)
}

/** Each entry has a stylesheet and a lazy chunk. It shares one module with all entries, and one with nine others. */
async function buildSite(root, count) {
  const entry = (n) => `import './lib/all.js'
    import './lib/section-${Math.floor(n / 10)}.js'
    import './lib/page-${n}.css'
    addEventListener('click', () => import('./lib/dialog-${n}.js'))`
  writeFiles(root, {
    'assets/lib/all.js': 'console.log("all")',
    ...numbered(count / 10, (n) => [`assets/lib/section-${n}.js`, `console.log("section ${n}")`]),
    ...numbered(count, (n) => [`assets/page-${n}.js`, entry(n)]),
    ...numbered(count, (n) => [`assets/lib/page-${n}.css`, `.page-${n} { margin: 0 }`]),
    ...numbered(count, (n) => [`assets/lib/dialog-${n}.js`, `console.log("dialog ${n}")`]),
  })
  const { outDir } = await write({ root, config: { compress: false } })
  return JSON.parse(readFileSync(join(outDir, 'manifest.json'), 'utf8'))
}

async function servedTags(root) {
  const doctype = '<!doctype html>'
  const app = Fastify()
  await app.register(assets, { root, mode: 'production' })
  app.get('/', (_request, reply) => reply.type('text/html').send(doctype + reply.locals.assets.scriptTag('page-1')))
  const { rawPayload } = await app.inject('/')
  await app.close()
  return rawPayload.subarray(doctype.length)
}
