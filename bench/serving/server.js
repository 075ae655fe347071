// One contender of the serving benchmark. It tells its parent its port.
import { once } from 'node:events'
import { readFileSync } from 'node:fs'
import { join } from 'node:path'

const [framework, kind, outDir, file] = process.argv.slice(2)
const ours = { mode: 'production', manifest: join(outDir, 'manifest.json') }
const forEver = { immutable: true, maxAge: '1y' }

const OUR_OTHER_HEADERS = {
  'access-control-allow-origin': '*',
  'cross-origin-resource-policy': 'cross-origin',
  vary: 'Accept-Encoding, Available-Dictionary',
  'use-as-dictionary': 'match="app-:hash.js"',
  etag: `"${'0'.repeat(32)}"`,
}

async function withFastify() {
  const app = (await import('fastify')).default()
  if (kind === 'ours') await app.register(import('fastify-assets'), ours)
  else if (kind === 'static') {
    await app.register(import('@fastify/static'), { root: outDir, prefix: '/assets/', preCompressed: true, ...forEver })
  } else {
    const body = readFileSync(join(outDir, `${file}.br`))
    const headers = {
      'content-type': 'text/javascript',
      'content-encoding': 'br',
      'cache-control': 'public, max-age=31536000, immutable',
    }
    if (kind === 'headers') Object.assign(headers, OUR_OTHER_HEADERS)
    app.get(`/assets/${file}`, (_request, reply) => void reply.headers(headers).send(body))
  }
  app.get('/api', () => ({ hello: 'world' }))
  await app.listen({ host: '127.0.0.1', port: 0 })
  return app.server
}

async function withExpress() {
  const { default: express } = await import('express')
  const app = express()
  if (kind === 'ours') app.use(await (await import('fastify-assets/express')).default(ours))
  else if (kind === 'static') app.use('/assets', express.static(outDir, forEver))
  app.get('/api', (_request, response) => response.json({ hello: 'world' }))
  const server = app.listen(0, '127.0.0.1')
  await once(server, 'listening')
  return server
}

const server = await (framework === 'fastify' ? withFastify() : withExpress())
process.on('disconnect', () => process.exit())
process.send(server.address().port)
