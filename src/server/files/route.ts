import type { FastifyInstance, onSendHookHandler } from 'fastify'
import { notFound, PLAIN_ROUTE } from '../http.ts'
import type { KeptFiles } from './kept.ts'
import { describeFile, type ServedFile } from './representations.ts'
import type { Sender } from './sender.ts'

/** Serves the files of the kept releases below `route`. */
export function addFileRoute(app: FastifyInstance, route: string, kept: KeptFiles, sender: Sender): void {
  const described = new Map<string, ServedFile>()

  function find(name: string): ServedFile | undefined {
    if (kept.refresh(!kept.records.has(name))) {
      described.clear()
      sender.memory.clear()
    }
    const record = described.has(name) ? undefined : kept.records.get(name)
    if (record) described.set(name, describeFile(name, record, kept.records.keys()))
    return described.get(name)
  }

  app.route<{ Params: { '*': string } }>({
    ...PLAIN_ROUTE,
    method: ['HEAD', 'GET'],
    url: `${route}/*`,
    onSend: keepCookiesPrivate,
    handler(request, reply) {
      const file = find(request.params['*'])
      return file ? sender.send(request, reply, file) : void notFound(reply)
    },
  })
}

/** A route's own hook runs after the app's, so it sees the cookie of any session plugin. */
const keepCookiesPrivate: onSendHookHandler = (_request, reply, payload, done) => {
  if (reply.hasHeader('set-cookie'))
    reply.header('cache-control', String(reply.getHeader('cache-control')).replace('public', 'private'))
  done(null, payload)
}
