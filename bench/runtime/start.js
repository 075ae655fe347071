// Prints how long an app takes from its first import until it listens, in milliseconds.
const started = performance.now()
const app = (await import('fastify')).default()
const [manifest] = process.argv.slice(2)
if (manifest) await app.register(import('fastify-assets'), { mode: 'production', manifest })
app.get('/', () => 'hello')
await app.listen({ host: '127.0.0.1', port: 0 })
console.log(performance.now() - started)
await app.close()
