import { execFile } from 'node:child_process'
import { cpSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout, project } from '../support/project.ts'

const MESSAGE = `Rolldown cannot load its native code for ${process.platform}-${process.arch}`

/** An installation as "--omit=optional" leaves it. Copies, because Node would follow a link to the real binding. */
function withoutBinding(files) {
  const app = project(files)
  const copy = (from, to = from) => cpSync(join(checkout, from), app.path(to), { recursive: true })
  for (const name of ['package.json', 'dist', 'views']) copy(name, `node_modules/fastify-assets/${name}`)
  copy('node_modules/rolldown')
  for (const name of readdirSync(join(checkout, 'node_modules'))) {
    if (!/^(@?rolldown$|\.)/.test(name))
      symlinkSync(join(checkout, 'node_modules', name), app.path(`node_modules/${name}`), 'junction')
  }
  const node = (...args) =>
    new Promise<{ code; stdout; stderr }>((resolve) => {
      execFile(process.execPath, args, { cwd: app.root }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      )
    })
  return { ...app, node, write: () => node('node_modules/fastify-assets/dist/src/cli/main.js', 'write') }
}

const EVERY_USE = {
  'assets/classic.js': 'log(1)',
  'assets/typed.ts': 'const a: number = 1',
  'assets/module.js': 'export const mode = import.meta.env.MODE',
  'assets/declared.js': 'log(2)',
  'assets/stripped.js': 'log(3) // strip:line',
  'assets/vendor/static.js': 'import "./other.js"',
  'assets/vendor/other.js': '',
  'assets.config.mjs': `
    import { banner, strip } from 'fastify-assets/plugins'
    export default {
      bundles: {
        'classic.js': 'classic.js',
        'typed.js': 'typed.js',
        'module.js': 'module.js',
        'stripped.js': 'stripped.js',
        'declared.js': { files: 'declared.js', format: 'module' },
      },
      static: ['vendor/*.js'],
      plugins: [strip(), banner({ wrapper: '(function () { %output% })()', include: 'classic.js' })],
    }`,
}

test('a write without the binding gives one error with the fix, however many assets need Rolldown', async () => {
  const { code, stderr } = await withoutBinding(EVERY_USE).write()
  expect(code).toBe(1)
  expect(stderr.match(/error: .*/g)).toEqual([`error: ${MESSAGE}: it is not installed`])
  expect(stderr).toContain('Delete node_modules and install again')
  expect(stderr).not.toMatch(/^ +at /m)
})

test('the error is the same if the bundler is the first to need the binding', async () => {
  const config = JSON.stringify({ bundles: { 'app.js': { files: 'app.js', format: 'module' } } })
  const { stderr } = await withoutBinding({ 'assets/app.js': 'log(1)', 'assets.config.json': config }).write()
  expect(stderr.match(/error: .*/g)).toEqual([`error: ${MESSAGE}: it is not installed`])
})

test('a binding that is there but does not load is reported with the reason', async () => {
  const app = withoutBinding({ 'assets/app.js': 'log(1)' })
  for (const name of readdirSync(join(checkout, 'node_modules/@rolldown'))) {
    mkdirSync(app.path(`node_modules/@rolldown/${name}`), { recursive: true })
    writeFileSync(app.path(`node_modules/@rolldown/${name}/index.node`), 'cut short')
  }
  expect((await app.write()).stderr).toMatch(new RegExp(`${MESSAGE}: .*index\\.node`))
})

test("a development server without the binding logs the error once, and answers a script's URL with it", async () => {
  const server = `
    import Fastify from 'fastify'
    import assets from 'fastify-assets'
    const logged = []
    const app = Fastify({ logger: { level: 'warn', stream: { write: (line) => logged.push(JSON.parse(line).msg) } } })
    await app.register(assets, { mode: 'development' })
    const { body } = await app.inject('/assets/module.js')
    await app.close()
    console.log(JSON.stringify({ logged, body }))`
  const { stdout } = await withoutBinding({ ...EVERY_USE, 'server.mjs': server }).node('server.mjs')
  const { logged, body } = JSON.parse(stdout)
  expect(logged).toEqual([expect.stringContaining(`${MESSAGE}: it is not installed`)])
  expect(body).toContain(MESSAGE)
  expect(body).toContain('Delete node_modules and install again')
})
