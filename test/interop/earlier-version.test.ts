// During a deploy that upgrades the package, its last release and this version run side by side.

import { spawnSync } from 'node:child_process'
import { mkdtempSync, readFileSync, realpathSync, rmSync, symlinkSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { afterAll, beforeAll, beforeEach, expect, test, vi } from 'vitest'
import { startServer } from '../support/packages.ts'
import { checkout } from '../support/project.ts'
import { deployed, noisyScript, TOKEN } from '../support/releases.ts'
import { run } from '../support/run.ts'
import { balancer } from '../support/sites.ts'

const RELEASED = '162b22d'
const hasHistory = spawnSync('git', ['cat-file', '-e', RELEASED], { cwd: checkout }).status === 0
const earlier = realpathSync(mkdtempSync(join(tmpdir(), 'assets-earlier-')))
const FOLDERS = { '0.2.0': earlier, 'this version': checkout }
const PAIRS = [
  ['0.2.0', 'this version'],
  ['this version', '0.2.0'],
]

beforeAll(async () => {
  vi.stubEnv('ASSETS_TOKEN', TOKEN)
  if (!hasHistory) return void process.stderr.write(`Not tested beside 0.2.0: this checkout lacks ${RELEASED}.\n`)
  await run(checkout, 'git', 'archive', '--output', join(earlier, 'source.tar'), RELEASED)
  await run(earlier, 'tar', '-xf', 'source.tar')
  symlinkSync(join(checkout, 'node_modules'), join(earlier, 'node_modules'), 'junction')
  await run(earlier, process.execPath, 'scripts/build.js')
})
beforeEach(({ skip }) => skip(!hasHistory, 'it needs the git history'))
afterAll(() => {
  vi.unstubAllEnvs()
  rmSync(earlier, { recursive: true })
})

const cli = (version, app, ...args) =>
  run(app.root, process.execPath, join(FOLDERS[version], 'dist/src/cli/main.js'), ...args)

async function built(version, release, ...flags) {
  const app = deployed({ 'assets/app.js': noisyScript(release), 'assets/app.css': `a { order: ${release} }` })
  await cli(version, app, 'write', ...flags)
  return app
}

function serve(version, app, options = {}) {
  const plugin = pathToFileURL(join(FOLDERS[version], 'dist/src/index.js'))
  const script = `import Fastify from 'fastify'
    const server = Fastify()
    await server.register(import('${plugin}'), ${JSON.stringify({ root: app.root, ...options })})
    console.log(await server.listen({ host: '127.0.0.1', port: 0 }))`
  return startServer(checkout, 'production', '--input-type=module', '--eval', script)
}

async function expectServed(url, app) {
  for (const name of ['app.js', 'app.css', 'i/logo.png']) {
    for (const encoding of ['identity', 'br', 'gzip']) {
      const response = await fetch(`${url}/assets/${app.file(name)}`, { headers: { 'accept-encoding': encoding } })
      expect(await response.text(), `${name}, ${encoding}`).toBe(app.read(name))
    }
  }
}

test.each(PAIRS)('a site on %s supplies a write by %s', async (first, second) => {
  const old = await built(first, 1)
  const next = await built(second, 2, '--from', `${await serve(first, old)}/assets`, '--require-from')
  expect(next.log().releases).toHaveLength(2)
  const copy = `${old.file('app.js')}.br`
  expect(readFileSync(next.out(copy))).toEqual(readFileSync(old.out(copy)))
  expect(next.tree().filter((name) => name.endsWith('.dcz'))).toHaveLength(1)
  await cli(first, next, 'verify')
  await expectServed(await serve(second, next), old)
})

test.each(PAIRS)('a site on %s supplies the missing files of a server on %s', async (first, second) => {
  const [theirs, ours] = [await built(first, 1), await built(second, 2)]
  await expectServed(await serve(second, ours, { from: `${await serve(first, theirs)}/assets` }), theirs)
})

test('behind one balanced address, the processes of both versions answer for both releases', async () => {
  const { from, upstreams } = await balancer()
  const apps = [await built('0.2.0', 1), await built('this version', 2)]
  upstreams.push(await serve('0.2.0', apps[0], { from }), await serve('this version', apps[1], { from }))
  for (const url of upstreams) for (const app of apps) await expectServed(url, app)
})

test.each(PAIRS)('on one disk, a server on %s follows the writes and cleans of %s', async (first, second) => {
  const app = await built(first, 1)
  const url = await serve(first, app)
  for (const release of [2, 3]) await cli(second, app.edit({ 'assets/app.js': noisyScript(release) }), 'write')
  await expectServed(url, app)
  await cli(second, app, 'clean', '--keep', '1', '--age', '0s')
  expect(app.log().releases).toHaveLength(2)
  await cli(first, app, 'verify')
})
