import { isIP } from 'node:net'
import type { default as Fastify, FastifyInstance } from 'fastify'
import type { ProjectOptions } from '../api/commands.ts'
import { loadPackage } from '../base/packages.ts'
import { projectRoot } from '../config/load.ts'
import { serveLive } from '../server/dev/index.ts'

export interface ServeOptions extends ProjectOptions {
  host: string
  port: number
  /** Called once for each build error and warning. */
  onProblem(level: 'error' | 'warning', text: string): void
}

/** Serves the development build, and nothing else. */
export async function serve(options: ServeOptions): Promise<{ app: FastifyInstance; url: string }> {
  const { default: fastify } = await loadPackage<{ default: typeof Fastify }>('fastify', projectRoot(options))
  const write = (line: string): void => {
    const { level, msg } = JSON.parse(line) as { level: number; msg: string }
    options.onProblem(level >= 50 ? 'error' : 'warning', msg)
  }
  const app = fastify({ logger: { level: 'warn', stream: { write } }, forceCloseConnections: true, pluginTimeout: 0 })
  const isPrivate = isLocal(options.host)
  app.addHook('onRequest', async ({ headers, hostname }, reply) => {
    // Guards against DNS rebinding: any site could point its own host name at this address and read the sources.
    if (isPrivate && !isLocal(hostname) && !isIP(hostname))
      return reply.code(403).send('Ask for this server as localhost.')
    const origin = URL.canParse(headers.origin ?? '') ? new URL(headers.origin ?? '').hostname : ''
    if (isLocal(origin) || (!isPrivate && origin === hostname))
      reply.header('access-control-allow-origin', headers.origin)
    reply.header('vary', 'Origin')
  })
  try {
    const { live } = await serveLive(app, { root: options.root, config: options.config })
    const { prefix } = live.config
    app.get('/', (_request, reply) => reply.redirect(`${prefix}/_inspect`))
    app.get(`${prefix}/manifest.json`, async () => {
      await live.refresh('page')
      return live.build.manifest
    })
    return { app, url: (await app.listen({ host: options.host, port: options.port })) + prefix }
  } catch (error) {
    await app.close()
    throw error
  }
}

function isLocal(hostname: string): boolean {
  return /^(127(\.\d+){3}|\[?::1\]?|(.+\.)?localhost|.+\.test)$/.test(hostname)
}
