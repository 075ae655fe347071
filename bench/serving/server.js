// One contender of the serving benchmark. It tells its parent its port.
import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import Fastify from 'fastify'

const [kind, outDir, file] = process.argv.slice(2)
const app = Fastify()

if (kind === 'ours') {
  await app.register(import('fastify-assets'), { mode: 'production', manifest: join(outDir, 'manifest.json') })
} else if (kind === 'static') {
  await app.register(import('@fastify/static'), {
    root: outDir,
    prefix: '/assets/',
    preCompressed: true,
    immutable: true,
    maxAge: '1y',
  })
} else {
  const body = readFileSync(join(outDir, `${file}.br`))
  const headers = {
    'content-type': 'text/javascript',
    'content-encoding': 'br',
    'cache-control': 'public, max-age=31536000, immutable',
  }
  app.get(`/assets/${file}`, (_request, reply) => void reply.headers(headers).send(body))
}
app.get('/api', () => ({ hello: 'world' }))

await app.listen({ host: '127.0.0.1', port: 0 })
process.on('disconnect', () => process.exit())
process.send(app.server.address().port)
