import type { FastifyInstance, FastifyReply } from 'fastify'
import type { Assets } from '../../../../helpers/assets.ts'
import type { Page } from '../../../../helpers/page.ts'
import type { Nonces } from '../../../../helpers/tags.ts'
import { errorCode } from '../../../base/errors.ts'
import type { Mount } from '../../backend.ts'
import { noncesOf } from '../../policy.ts'
import { isResponseHelpers, pageOf, responseHelpers } from '../../response-helpers.ts'
import { headersOf } from './reply.ts'

type Locals = Record<string, unknown>

const HOOK_TOO_EARLY =
  'This request failed before it had "reply.locals.assets". If an onRequest hook needs the helpers, register fastify-assets before that hook, or before @fastify/view.'

/** Returns what a reply's helpers have written, if they were used. */
export type PageOf = (reply: FastifyReply) => Page | undefined

/**
 * Gives every reply `locals.assets`, which @fastify/view hands to any template engine. `locals` is an accessor, so that
 * the helpers are made only if they are needed, and are still there after the app has assigned another object.
 */
export function addToLocals(app: FastifyInstance, { catalog }: Mount): PageOf {
  const LOCALS = Symbol('locals')
  const HELPERS = Symbol('asset helpers')
  type Reply = FastifyReply & { [LOCALS]?: Locals | null; [HELPERS]?: Assets | null }

  function getter(this: Reply): Locals {
    const given = this[LOCALS] ?? {}
    const locals = Object.isExtensible(given) ? given : { ...given }
    this[LOCALS] = locals
    this[HELPERS] ??= responseHelpers(catalog, () => noncesOfReply(this))
    // An object that several replies share still has the helpers of the last one.
    if (locals.assets === undefined || isResponseHelpers(locals.assets)) locals.assets = this[HELPERS]
    return locals
  }
  function setter(this: Reply, locals: Locals | null): void {
    this[LOCALS] = locals
  }

  app.decorateReply(LOCALS, null).decorateReply(HELPERS, null)
  try {
    app.decorateReply<unknown, string>('locals', { getter, setter })
  } catch (error) {
    if (errorCode(error) !== 'FST_ERR_DEC_ALREADY_PRESENT') throw error
    addToEachReply(app, { get: getter, set: setter, configurable: true })
  }
  return (reply: Reply) => pageOf(reply[HELPERS])
}

/**
 * Fastify cannot replace a decorator. So if @fastify/view or the app has declared `locals` already, each reply gets the
 * accessor in the first of our hooks that it reaches.
 */
function addToEachReply(app: FastifyInstance, accessor: PropertyDescriptor): void {
  /** Returns false if there was nothing to do. */
  function addTo(reply: FastifyReply): boolean {
    const nearest: Partial<Assets> | null = reply.server.assets
    const isOtherProject = nearest !== app.assets && nearest?.scriptTag !== undefined
    if (isOtherProject || Object.getOwnPropertyDescriptor(reply, 'locals')?.get === accessor.get) return false
    const { locals } = reply
    Object.defineProperty(reply, 'locals', accessor).locals = locals
    return true
  }
  app.addHook('onRequest', (_request, reply, done) => {
    addTo(reply)
    done()
  })
  // An earlier hook that calls `reply.callNotFound()` skips the hook above.
  app.addHook('preHandler', (request, reply, done) => {
    if (request.is404) addTo(reply)
    done()
  })
  // So does an error in an earlier hook, and the app's error handler may render a page.
  app.addHook('onError', (request, reply, error, done) => {
    if (addTo(reply) && /\bassets\b|\bundefined\b/.test(error?.message)) request.log.warn(HOOK_TOO_EARLY)
    done()
  })
}

/** `cspNonce` comes from @fastify/helmet. */
export function noncesOfReply(reply: FastifyReply & { cspNonce?: unknown }): Nonces {
  return noncesOf(headersOf(reply), reply.cspNonce)
}
