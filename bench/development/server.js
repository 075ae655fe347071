// An app with one page, in development mode. Its project is the working directory.
import Fastify from 'fastify'
import assets from 'fastify-assets'

const [port, head] = process.argv.slice(2)
const app = Fastify()
await app.register(assets, { mode: 'development' })
app.get('/', (_request, reply) => {
  const { stylesheetTag, scriptTag } = reply.locals.assets
  reply.type('text/html').send(head + stylesheetTag('theme') + stylesheetTag('vendor') + scriptTag('main'))
})
await app.listen({ host: '127.0.0.1', port: Number(port) })
console.log('ready')
