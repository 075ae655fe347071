// A production server with the options of its argument. It prints its address.
import Fastify from 'fastify'
import assets from 'fastify-assets'

const app = Fastify()
await app.register(assets, { mode: 'production', ...JSON.parse(process.argv[2]) })
console.log(await app.listen({ host: '127.0.0.1', port: 0 }))
