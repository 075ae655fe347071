// A client that goes away must not leave a file open.

import { once } from 'node:events'
import { connect } from 'node:net'
import { createAdaptorServer } from '@hono/node-server'
import express from 'express'
import Fastify from 'fastify'
import { Hono } from 'hono'
import { createAdaptorServer as createVersion1 } from 'hono-server1'
import { describe, expect, onTestFinished, test } from 'vitest'
import expressAssets from '../../src/express.ts'
import honoAssets from '../../src/hono.ts'
import fastifyAssets from '../../src/index.ts'
import { listen, openFiles, raw } from '../support/http.ts'
import { project } from '../support/project.ts'

// More than the buffers of a socket take.
const video = Buffer.alloc(20e6, 'abcdefghij')

const onHono = (create) => async (options, before) => {
  const app = new Hono<{ Bindings: { incoming } }>()
  app.use((context, next) => before(context.env.incoming).then(next), await honoAssets(options))
  return create({ fetch: app.fetch, overrideGlobalObjects: false })
}

/** Each awaits `before(request)` ahead of our middleware, as an app does with a session store. */
const APPS = {
  async Fastify(options, before) {
    const app = Fastify().addHook('onRequest', (request) => before(request.raw))
    onTestFinished(() => app.close())
    await app.register(fastifyAssets, options).ready()
    return app.server
  },
  Express: async (options, before) =>
    express().use((request, _response, next) => before(request).then(next), await expressAssets(options)),
  Hono: onHono(createAdaptorServer),
  'Hono with @hono/node-server 1': onHono(createVersion1),
}

describe.each(Object.keys(APPS))('%s', (framework) => {
  test.each([
    ['production', 'an asset'],
    ['development', 'an asset'],
    ['production', 'a public file'],
  ])('in %s, %s is closed whenever its client goes away', async (mode, kind) => {
    const app = project({ 'assets/a.mp4': video, 'public/b.mp4': video })
    if (mode === 'production') await app.write()
    const path = kind === 'a public file' ? '/b.mp4' : `/assets/${mode === 'production' ? app.file('a.mp4') : 'a.mp4'}`
    let before = async (_request) => {}
    const options = { root: app.root, mode, public: 'public' }
    const url = await listen(await APPS[framework](options, (request) => before(request)))

    for (const [method, headers] of [
      ['GET', ''],
      ['GET', 'Range: bytes=5-\r\n'],
      ['HEAD', ''],
    ]) {
      for (const moment of ['before the reply', 'during the reply', 'with a second request queued']) {
        const client = connect(Number(new URL(url).port), '127.0.0.1')
        const closed = new Promise((resolve) => {
          before = async ({ socket }) => {
            const closing = new Promise((done) => socket.once('close', done)).then(resolve)
            if (moment !== 'before the reply') return
            client.destroy()
            await closing
          }
        })
        const request = `${method} ${path} HTTP/1.1\r\nHost: localhost\r\n${headers}\r\n`
        client.write(request.repeat(moment === 'with a second request queued' ? 2 : 1))
        if (moment !== 'before the reply') await once(client, 'data').then(() => client.destroy())
        await closed

        // The abandoned request has opened its file by the time that a later one is answered.
        before = async () => {}
        expect((await raw(url, path, { range: 'bytes=0-1' })).status).toBe(206)
        const message = `${method} ${headers}${moment}`
        await expect
          .poll(() => openFiles().filter((file) => file.startsWith(app.root)), { message, timeout: 3000 })
          .toEqual([])
      }
    }
  })
})
