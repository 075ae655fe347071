// The code of the guides for Fastify, Express, Hono, NestJS, Koa and hapi, as it stands in the docs.

import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { describe, expect, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf } from '../support/guides.ts'
import { checkout, project } from '../support/project.ts'

const visit = useBrowser()
const NEST = ['@nestjs/common', '@nestjs/core', '@types/node', 'ejs']
// What "nest new" sets, as far as it matters here.
const compilerOptions = { module: 'nodenext', target: 'es2023', types: ['node'], strict: true, skipLibCheck: true }
const decorators = { experimentalDecorators: true, emitDecoratorMetadata: true, rootDir: 'src', outDir: 'dist' }
const tsconfig = JSON.stringify({ compilerOptions: { ...compilerOptions, ...decorators }, include: ['src'] })

describe.each(['development', 'production'])('in %s', (mode) => {
  test("hapi's inject gets pages and files", async () => {
    const files = { ...filesOf('guides/express.md'), ...filesOf('guides/hapi.md') }
    const asking = `const { payload } = await server.inject('/')
      for (const url of [payload.match(/href="(.*?)"/)[1], '/robots.txt']) console.log((await server.inject(url)).payload)`
    const app = project({ ...files, 'server.mjs': files['server.mjs'].replace(/await server.start.*/s, asking) })
    app.install('fastify-assets', '@hapi/hapi', '@hapi/vision', 'ejs', 'compression')
    if (mode === 'production') await app.write()
    const options = { cwd: app.root, env: { ...process.env, NODE_ENV: mode } }
    const { stdout } = await promisify(execFile)(process.execPath, ['server.mjs'], options)
    expect(stdout).toMatch(/#6741d9.*User-agent/s)
  })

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

  test.each([
    ['guides/koa.md', ['koa', 'ejs', 'compression']],
    ['guides/hapi.md', ['@hapi/hapi', '@hapi/vision', 'ejs', 'compression']],
  ])('%s, with a component in a page that is long enough to compress', async (doc, packages) => {
    const files = { ...filesOf('guides/express.md'), ...filesOf(doc) }
    const view = `${files['views/home.ejs']}<%- assets.use('parts/note') %><p>${'Grüße '.repeat(500)}</p>`
    const app = project({
      ...files,
      'package.json': '{}',
      'assets.config.json': '{ "components": "parts/**" }',
      'assets/parts/note.js': 'document.title = "note"',
      'views/home.ejs': view,
    }).install('fastify-assets', ...packages)
    if (mode === 'production') await app.write()
    const { url, stop, output } = await launch(app.root, [process.execPath, 'server.mjs'], { NODE_ENV: mode })

    const { page, problems } = await visit(url)
    const shown = () => page.locator('h1').evaluate((h1) => [h1.textContent, getComputedStyle(h1).color])
    expect(await shown()).toEqual(['Hello from a script', BRAND])
    await expect.poll(() => page.title()).toBe('note')
    expect(await page.textContent('p')).toBe('Grüße '.repeat(500))
    expect((await fetch(url)).headers.get('content-encoding')).toBe('gzip')
    expect(await (await fetch(`${url}/robots.txt`)).text()).toBe('User-agent: *\n')
    expect((await fetch(`${url}/assets/manifest.json`)).status).toBe(404)
    expect((await fetch(`${url}/nowhere`)).status).toBe(404)
    expect(problems).toEqual([])
    if (mode === 'development') {
      app.edit({ 'assets/app.scss': 'h1 { color: rgb(1, 2, 3) }' })
      await expect.poll(shown, { timeout: 30_000 }).toContain('rgb(1, 2, 3)')
      app.edit({ 'views/home.ejs': view.replace('Hello', 'Edited') })
      await page.getByText('Edited from a script').waitFor()
    } else await page.context().close()
    expect(await stop()).toBe(0)
    expect(output()).not.toMatch(/(warning|error):/i)
  })
})
