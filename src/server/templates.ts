import type { FastifyInstance, FastifyReply } from 'fastify'
import { type Assets, bindHelpers } from '../../helpers/assets.ts'
import { Page } from '../../helpers/page.ts'
import type { Nonces } from '../../helpers/tags.ts'
import type { CatalogSource, EtaLike } from './options.ts'

type Reply = FastifyReply & { locals?: Record<string, unknown> | null; cspNonce?: Nonces | null }

/** Gives every reply `locals.assets`, which @fastify/view hands to any template engine. */
export function addToLocals(app: FastifyInstance, catalog: CatalogSource): (reply: FastifyReply) => Page | undefined {
  // @fastify/view resets `locals` on each request only if it added the decorator, and in that case its hook runs
  // before ours. So the two plugins can be registered in either order.
  if (!app.hasReplyDecorator('locals')) app.decorateReply('locals', null)

  /** Binds the helpers lazily, since most replies render no page. Nonces are read on first use, after all hooks. */
  class ReplyAssets {
    readonly #reply: Reply
    #page: Page | undefined
    #helpers: Assets | undefined

    constructor(reply: Reply) {
      this.#reply = reply
    }

    static pageOf({ locals }: Reply): Page | undefined {
      return locals?.assets instanceof ReplyAssets ? locals.assets.#page : undefined
    }

    static {
      for (const name of Object.keys(bindHelpers(catalog)) as (keyof Assets)[]) {
        Object.defineProperty(ReplyAssets.prototype, name, {
          get(this: ReplyAssets) {
            this.#page ??= new Page()
            this.#helpers ??= bindHelpers(catalog, { nonce: this.#reply.cspNonce ?? undefined }, this.#page)
            return this.#helpers[name]
          },
        })
      }
    }
  }

  app.addHook('onRequest', (_request, reply: Reply, done) => {
    reply.locals ??= {}
    reply.locals.assets = new ReplyAssets(reply)
    done()
  })
  return ReplyAssets.pageOf
}

/** Makes `assets` a variable in templates. It is the reply's helpers if they were passed, and otherwise the app's. */
export function addToEta(eta: EtaLike, assets: Assets): void {
  const header = `var assets = ${eta.config.varName}?.assets ?? this.config.assets;`
  Object.assign(eta.config, { assets })
  if (!eta.config.functionHeader.includes(header)) eta.config.functionHeader = `${header}${eta.config.functionHeader}`
}
