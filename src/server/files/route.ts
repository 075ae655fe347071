import { join } from 'node:path'
import type { Readable } from 'node:stream'
import type { FastifyInstance, FastifyReply, FastifyRequest, onSendHookHandler } from 'fastify'
import type { Manifest } from '../../../helpers/manifest.ts'
import { cleanPrefix, encodePath } from '../../../helpers/urls.ts'
import { AssetError, errorCode } from '../../errors.ts'
import { parseSize } from '../../units.ts'
import { notFound, PLAIN_ROUTE } from '../http.ts'
import type { FastifyAssetsOptions } from '../options.ts'
import { KeptFiles } from './kept.ts'
import { Memory } from './memory.ts'
import { failedCondition, Negotiation } from './negotiate.ts'
import { describeFile, type Representation, type ServedFile } from './representations.ts'

type Request = FastifyRequest<{ Params: { '*': string } }>

/** Serves the files of the kept releases below `route`. */
export function addFileRoute(
  app: FastifyInstance,
  route: string,
  outDir: string,
  manifest: Manifest,
  options: FastifyAssetsOptions,
): void {
  const limit = parseSize(options.memory ?? '64 MB')
  if (limit === undefined) throw new AssetError(`"memory" must be a size such as "64 MB", not "${options.memory}"`)
  const kept = new KeptFiles(outDir, manifest, app.log)
  const memory = new Memory(outDir, limit)
  const negotiation = new Negotiation()
  const described = new Map<string, ServedFile>()
  const handOver = handOverHeader(outDir, options)

  function find(name: string): ServedFile | undefined {
    if (kept.refresh(!kept.records.has(name))) {
      described.clear()
      memory.clear()
    }
    const record = described.has(name) ? undefined : kept.records.get(name)
    if (record) described.set(name, describeFile(name, record, kept.records.keys()))
    return described.get(name)
  }

  function answer(request: Request, reply: FastifyReply, file: ServedFile, chosen: Representation): unknown {
    const { headers, method } = request
    const status = failedCondition(headers, chosen.etag)
    if (status === 412) return refuse(reply, 412)
    if (status) {
      const { 'content-type': _type, 'content-encoding': _encoding, ...rest } = chosen.headers
      return void reply.code(304).headers(rest).send()
    }
    if (handOver)
      return void reply
        .headers({ ...chosen.headers, ...handOver(chosen.file) })
        .removeHeader('use-as-dictionary')
        .send()

    const range = method === 'GET' && (headers['if-range'] ?? chosen.etag) === chosen.etag ? headers.range : undefined
    if (chosen.body && range === undefined) {
      chosen.used = true
      return void sendBody(request, reply.headers(chosen.headers), chosen.body)
    }
    return fromDisk(request, reply, chosen, range).then((sent) => {
      // A copy or delta that is gone is no reason to fail.
      if (!sent)
        return chosen === file.identity ? notFound(reply) : (answer(request, reply, file, file.identity) ?? reply)
      return reply
    })
  }

  async function fromDisk(
    request: Request,
    reply: FastifyReply,
    chosen: Representation,
    range?: string,
  ): Promise<boolean> {
    if (range !== undefined || !memory.takes(chosen)) return stream(request, reply, outDir, chosen, range)
    const loaded = await memory
      .load(chosen)
      .catch((error: unknown) => (errorCode(error) === 'ENOENT' ? undefined : Promise.reject(error)))
    if (!loaded) return false
    reply.headers(chosen.headers)
    if (!loaded.intact) {
      request.log.warn(`${chosen.file} does not match its checksum. Run "assets write" to repair it.`)
      reply.header('cache-control', 'no-store')
    }
    sendBody(request, reply, loaded.body)
    return true
  }

  app.route<{ Params: Request['params'] }>({
    ...PLAIN_ROUTE,
    method: ['HEAD', 'GET'],
    url: `${route}/*`,
    onSend: keepCookiesPrivate,
    handler(request, reply) {
      const file = find(request.params['*'])
      if (!file) return void notFound(reply)
      return answer(request, reply, file, handOver ? file.identity : negotiation.choose(file, request.headers))
    },
  })
}

function sendBody({ method }: FastifyRequest, reply: FastifyReply, body: Buffer): void {
  if (method === 'HEAD') reply.header('content-length', body.length).send()
  else reply.send(body)
}

/** Through the engine of @fastify/static, which loads only when a file needs it. False when the file is not there. */
async function stream(
  { method }: FastifyRequest,
  reply: FastifyReply,
  root: string,
  chosen: Representation,
  range?: string,
): Promise<boolean> {
  const { default: send } = await import('@fastify/send')
  const settings = {
    root,
    etag: false,
    lastModified: false,
    cacheControl: false,
    contentType: false,
    index: false,
    dotfiles: 'allow',
  } as const
  // It sees no conditions: those are settled, by our ETags.
  const result = await send(
    { method, headers: { range } } as unknown as Readable,
    `/${encodePath(chosen.file)}`,
    settings,
  )
  if (result.statusCode === 416) refuse(reply.header('content-range', `bytes */${chosen.size}`), 416)
  else if (result.statusCode >= 500) throw new Error(`cannot read ${chosen.file}`)
  else if (result.type !== 'file') return false
  else
    reply
      .code(result.statusCode)
      .headers({ ...result.headers, ...chosen.headers })
      .send(method === 'HEAD' ? undefined : result.stream)
  return true
}

function refuse(reply: FastifyReply, status: number): void {
  reply.code(status).header('cache-control', 'no-store').send()
}

/** The header by which a front server is told to send a file itself. */
function handOverHeader(
  outDir: string,
  { xSendfile, xAccelRedirect }: FastifyAssetsOptions,
): ((file: string) => Record<string, string>) | undefined {
  if (xAccelRedirect !== undefined)
    return (file) => ({ 'x-accel-redirect': `${cleanPrefix(xAccelRedirect)}/${encodePath(file)}` })
  return xSendfile ? (file) => ({ 'x-sendfile': encodeURI(join(outDir, file).replaceAll('\\', '/')) }) : undefined
}

/** A route's own hook runs after the app's, so it sees the cookie of any session plugin. */
const keepCookiesPrivate: onSendHookHandler = (_request, reply, payload, done) => {
  if (reply.hasHeader('set-cookie'))
    reply.header('cache-control', String(reply.getHeader('cache-control')).replace('public', 'private'))
  done(null, payload)
}
