import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Assets } from '../../helpers/assets.ts'
import type { Nonces } from '../../helpers/tags.ts'
import type { EtaLike } from './options.ts'

type Reply = FastifyReply & { locals?: Record<string, unknown> | null; cspNonce?: Nonces | null }

/** Gives every reply `locals.assets`, which @fastify/view hands to any template engine. */
export function addToLocals(app: FastifyInstance, assets: Assets): void {
  const ReplyAssets = lazyHelpers(assets)
  // @fastify/view resets `locals` on each request only if it was the one to add the property, and then its hook is
  // ahead of ours. So either order of registration works.
  if (!app.hasReplyDecorator('locals')) app.decorateReply('locals', null)
  app.addHook('onRequest', (_request, reply: Reply, done) => {
    reply.locals ??= {}
    reply.locals.assets = new ReplyAssets(reply)
    done()
  })
}

/** Most replies render no page, so one costs a small object. The nonces are read at first use, after all hooks. */
function lazyHelpers(assets: Assets): new (reply: Reply) => object {
  return class ReplyAssets {
    readonly #reply: Reply
    #page: Assets | undefined

    constructor(reply: Reply) {
      this.#reply = reply
    }

    static {
      for (const name of Object.keys(assets) as (keyof Assets)[]) {
        Object.defineProperty(ReplyAssets.prototype, name, {
          get(this: ReplyAssets) {
            this.#page ??= assets.forPage({ nonce: this.#reply.cspNonce ?? undefined })
            return this.#page[name]
          },
        })
      }
    }
  }
}

/** Makes `assets` a bare name in templates: the reply's helpers when they were passed, else the app's. */
export function addToEta(eta: EtaLike, assets: Assets): void {
  const header = `var assets = ${eta.config.varName}?.assets ?? this.config.assets;`
  Object.assign(eta.config, { assets })
  if (!eta.config.functionHeader.includes(header)) eta.config.functionHeader = `${header}${eta.config.functionHeader}`
}
