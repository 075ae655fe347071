// Starts a development server on the working directory, and fetches each photo from it once.
import { readdirSync } from 'node:fs'
import Fastify from 'fastify'
import assets from 'fastify-assets'

const app = Fastify({ pluginTimeout: 0, forceCloseConnections: true })
await app.register(assets, { mode: 'development' })
const origin = await app.listen({ host: '127.0.0.1', port: 0 })
for (const name of readdirSync('assets/photos')) {
  const response = await fetch(origin + app.assets.path(`photos/${name}`))
  if (!response.ok) throw new Error(`${name} was not served.`)
  await response.body.pipeTo(new WritableStream())
}
await app.close()
