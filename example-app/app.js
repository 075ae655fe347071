import { join } from 'node:path'
import helmet from '@fastify/helmet'
import view from '@fastify/view'
import { Eta } from 'eta'
import Fastify from 'fastify'
import assets from 'fastify-assets'
import { routes } from './routes.js'

/** Builds the site without starting it. Options other than `logger` go to the fastify-assets plugin. */
export async function buildApp({ logger = false, mode = 'development', ...assetOptions } = {}) {
  const app = Fastify({ logger })
  const views = join(import.meta.dirname, 'views')
  const eta = new Eta({ views })

  await app.register(helmet, securityOptions(assetOptions.host))
  await app.register(assets, { root: import.meta.dirname, eta, mode, public: 'public', ...assetOptions })
  await app.register(view, { engine: { eta }, root: views, production: mode === 'production' })

  app.addHook('onRequest', async (request, reply) => {
    reply.locals.url = request.url
    reply.locals.styleNonce = reply.cspNonce.style
  })
  app.setNotFoundHandler((_request, reply) => showError(reply, 404))
  app.setErrorHandler((error, request, reply) => {
    const status = error.statusCode >= 400 ? error.statusCode : 500
    if (status >= 500 && mode === 'development') throw error // fastify-assets shows it, with the line at fault.
    request.log.error(error)
    return showError(reply, status)
  })
  await app.register(routes)
  return app
}

function showError(reply, status) {
  return reply.code(status).viewAsync('pages/error', { status })
}

// Scripts and stylesheets are allowed by nonce alone. The asset helpers put each request's nonces on their tags.
function securityOptions(host) {
  const origins = URL.canParse(host) ? ["'self'", new URL(host).origin] : ["'self'"]
  return {
    enableCSPNonces: true,
    contentSecurityPolicy: {
      directives: {
        fontSrc: origins,
        imgSrc: [...origins, 'data:'], // Bootstrap draws its controls with data URIs.
        manifestSrc: origins,
        upgradeInsecureRequests: null, // It would break the site over plain HTTP.
      },
    },
  }
}
