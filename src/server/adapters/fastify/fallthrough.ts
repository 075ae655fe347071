import { randomUUID } from 'node:crypto'
import { Readable } from 'node:stream'
import type { FastifyInstance } from 'fastify'
import type { Mount } from '../../backend.ts'
import { type AssetRequest, decodePath, isRead, pathOf } from '../../http.ts'
import type { AssetServer } from '../../server.ts'

type Strategy = Parameters<FastifyInstance['addConstraintStrategy']>[0]

const OURS = 'ours'

/**
 * A Fastify route cannot pass a request on to another, and a second `/assets/*` is an error. A route with a constraint has
 * neither problem: the router asks whether the file is ours, and otherwise goes on to the app's routes. Returns that constraint.
 */
export function constrainToOwnFiles(app: FastifyInstance, server: AssetServer, mount: Mount): Record<string, string> {
  // An app may register several projects.
  const name = `assets${randomUUID().replaceAll('-', '')}`
  const folder = `${decodePath(mount.path)}/`

  async function isOurs(file: string, { url, headers }: AssetRequest): Promise<boolean> {
    // Asking for one of these would already act on it.
    if (server.development && /^(_live\/|_inspect$)/.test(file)) return true
    const answer = await server.respond(mount, file, { method: 'HEAD', url, headers })
    if (answer?.body instanceof Readable) answer.body.destroy()
    return answer !== undefined
  }

  function deriveConstraint(
    request: AssetRequest,
    _context: unknown,
    done: (error: null, value?: string) => void,
  ): void {
    const path = isRead(request) ? decodePath(pathOf(request.url)) : undefined
    if (!path?.startsWith(folder)) done(null)
    else {
      // Our route meets the same error again, and hands it to the app's error handler.
      const deciding = isOurs(path.slice(folder.length), request).catch(() => true)
      void deciding.then((ours) => done(null, ours ? OURS : undefined))
    }
  }

  app.addConstraintStrategy({
    name,
    // Our files then also win over a more specific route, such as `/assets/:id`.
    mustMatchWhenDerived: true,
    storage() {
      const handlers = new Map()
      return { get: (value) => handlers.get(value) ?? null, set: (value, handler) => void handlers.set(value, handler) }
    },
    // Fastify's types lack the documented form with a callback.
    deriveConstraint: deriveConstraint as unknown as Strategy['deriveConstraint'],
  })
  return { [name]: OURS }
}
