// A child process that builds and serves one project at a time. It outlives a case, since loading the compilers costs
// more than most builds. It is apart from the tests, so that a build that crashes or hangs fails only its own case.
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import Fastify from 'fastify'

const LOOPBACK = { host: '127.0.0.1', port: 0 }

async function serveWithAssets({ tool, root, mode, head, body, entries }) {
  const { default: assets, write } = await import(pathToFileURL(join(tool, 'dist/src/index.js')))
  if (mode === 'production') await write({ root })
  const warnings = []
  const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
  const app = Fastify({ forceCloseConnections: true, pluginTimeout: 0, logger })
  await app.register(assets, { root, mode })
  // The page would work, but no longer show that packages can be bundled apart from the app's modules.
  const fallback = warnings.find((text) => text.includes('bundles all modules again'))
  if (fallback) await app.close().then(() => Promise.reject(new Error(fallback)))
  app.get('/', (_request, reply) => {
    const { scriptTag, stylesheetTag } = reply.locals.assets
    const tags = entries.map((file) => (file.startsWith('main.') ? scriptTag('main') : stylesheetTag('style')))
    reply.type('text/html').send(head + tags.join('') + body)
  })
  return { url: await app.listen(LOOPBACK), close: () => app.close() }
}

async function serveWithVite({ root, mode }) {
  const vite = await import('vite')
  const config = { root, configLoader: 'native', logLevel: 'silent', server: LOOPBACK, preview: LOOPBACK }
  if (mode === 'production') await vite.build(config)
  const server = mode === 'production' ? await vite.preview(config) : await (await vite.createServer(config)).listen()
  return { url: `http://127.0.0.1:${server.httpServer.address().port}`, close: () => server.close() }
}

let running

async function obey(job) {
  await running?.close()
  running = undefined
  if (!job.root) return {}
  process.env.NODE_ENV = job.mode
  running = await (job.tool === 'vite' ? serveWithVite(job) : serveWithAssets(job))
  return { url: running.url }
}

process.on('message', async (job) => process.send(await obey(job).catch((error) => ({ error: error.message }))))
process.on('disconnect', () => process.exit())
