import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Assets } from '../../../../helpers/assets.ts'
import type { Page } from '../../../../helpers/page.ts'
import type { Nonces } from '../../../../helpers/tags.ts'
import type { Mount } from '../../backend.ts'
import { noncesOf } from '../../policy.ts'
import { isResponseHelpers, pageOf, responseHelpers } from '../../response-helpers.ts'
import { headersOf, replyPrototype } from './reply.ts'

type Locals = Record<string, unknown>

/** Returns what a reply's helpers have written, if they were used. */
export type PageOf = (reply: FastifyReply) => Page | undefined

/**
 * Gives every reply `locals.assets`, which @fastify/view hands to any template engine. It is an accessor and not a hook,
 * because a hook comes too late for an error in an earlier one, and too early for code that assigns to `locals`.
 */
export function addToLocals(app: FastifyInstance, { catalog }: Mount): PageOf {
  const LOCALS = Symbol('locals')
  const HELPERS = Symbol('asset helpers')
  type Reply = FastifyReply & { [LOCALS]?: Locals | null; [HELPERS]?: Assets | null }

  app.decorateReply(LOCALS, null).decorateReply(HELPERS, null)
  // Fastify's own `decorateReply` would refuse the name if @fastify/view came first.
  Object.defineProperty(replyPrototype(app), 'locals', {
    configurable: true,
    get(this: Reply): Locals {
      const given = this[LOCALS] ?? {}
      const locals = Object.isExtensible(given) ? given : { ...given }
      this[LOCALS] = locals
      this[HELPERS] ??= responseHelpers(catalog, () => noncesOfReply(this))
      // An object that several replies share still holds the helpers of the last one.
      if (locals.assets === undefined || isResponseHelpers(locals.assets)) locals.assets = this[HELPERS]
      return locals
    },
    set(this: Reply, locals: Locals | null) {
      this[LOCALS] = locals
    },
  })
  return (reply: Reply) => pageOf(reply[HELPERS])
}

/** `cspNonce` comes from @fastify/helmet. */
export function noncesOfReply(reply: FastifyReply & { cspNonce?: unknown }): Nonces {
  return noncesOf(headersOf(reply), reply.cspNonce)
}
