// The code of the guides for Fastify, Express, Hono and NestJS, as it stands in the docs.

import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { describe, expect, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { useBrowser } from '../support/browser.ts'
import { filesOf } from '../support/guides.ts'
import { checkout, project } from '../support/project.ts'

const visit = useBrowser()
const NEST = ['@nestjs/common', '@nestjs/core', '@types/node', 'ejs']
// What "nest new" sets, as far as it matters here.
const compilerOptions = { module: 'nodenext', target: 'es2023', types: ['node'], strict: true, skipLibCheck: true }
const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true, rootDir: 'src', outDir: 'dist' }
const tsconfig = JSON.stringify({ compilerOptions: { ...compilerOptions, ...decorators }, include: ['src'] })

describe.each(['development', 'production'])('in %s', (mode) => {
  test.each([
    ['guides/fastify.md', undefined, ['fastify', '@fastify/view', 'eta']],
    ['guides/express.md', undefined, ['express', 'ejs', 'helmet']],
    ['guides/express.md', undefined, ['express4 as express', 'ejs', 'helmet']],
    ['guides/express.md', 'Connect and node:http', []],
    ['guides/hono.md', undefined, ['hono', '@hono/node-server']],
    ['guides/nestjs.md', 'On Express', [...NEST, '@nestjs/platform-express']],
    ['guides/nestjs.md', 'On Fastify', [...NEST, '@nestjs/platform-fastify', '@fastify/view']],
  ])('%s, %s, with %j', async (doc, heading, packages) => {
    const app = project({ 'package.json': '{}', ...filesOf(doc), ...filesOf(doc, heading) })
    app.install('fastify-assets', ...packages)
    if (doc === 'guides/nestjs.md') {
      app.edit({ 'tsconfig.json': tsconfig })
      const compiling = promisify(execFile)(process.execPath, [
        join(checkout, 'node_modules/typescript/bin/tsc'),
        '-p',
        app.root,
      ])
      expect((await compiling.catch((failure) => failure)).stdout).toBe('')
    }
    if (mode === 'production') await app.write()
    const entry = doc === 'guides/nestjs.md' ? 'dist/main.js' : 'server.mjs'
    const { url, stop } = await launch(app.root, [process.execPath, entry], { NODE_ENV: mode })

    const { page, problems } = await visit(url)
    const shown = () => page.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color])
    expect(await shown()).toEqual(['Hello from a script', 'rgb(103, 65, 217)'])
    expect(await (await fetch(`${url}/robots.txt`)).text()).toBe('User-agent: *\n')
    expect(problems).toEqual([])
    if (mode === 'development') {
      app.edit({ 'assets/app.scss': 'h1 { color: rgb(1, 2, 3) }' })
      await expect.poll(shown, { timeout: 30_000 }).toContain('rgb(1, 2, 3)')
    } else {
      // Node's `close` waits for a spare socket that a browser has opened and never used.
      await page.context().close()
    }
    await stop()
  })
})
