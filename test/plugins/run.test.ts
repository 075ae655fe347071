import { spawn } from 'node:child_process'
import { existsSync, readFileSync } from 'node:fs'
import { expect, onTestFinished, test } from 'vitest'
import { run } from '../../src/plugins/index.ts'
import { command, project } from '../support/project.ts'
import { eventually, installCommand, isAlive, node } from './command-tools.ts'

const files = { 'assets/app.js': 'log(1)' }
const page = (assets) => assets.scriptTag('app')
const read = (app, name) => (existsSync(app.path(name)) ? readFileSync(app.path(name), 'utf8') : '')
const idle = node('fs.writeFileSync("pid", String(process.pid)); console.error("idling"); setInterval(() => {}, 1000)')

async function watcherOf(app) {
  await eventually(() => isAlive(read(app, 'pid') || Number.NaN)).toBe(true)
  return Number(read(app, 'pid'))
}

test('one step makes a source before the build, and another sees the release after it', async () => {
  const before = node('fs.writeFileSync("assets/made.js", "log(2)")')
  const after = node('fs.copyFileSync(process.argv[1] + "/manifest.json", "copy.json")', '{outDir}')
  const app = project(files, { plugins: [run({ before, after, watch: idle })] })
  expect(await app.run('made.js')).toEqual([2])
  expect([JSON.parse(read(app, 'copy.json')), read(app, 'pid')]).toEqual([app.manifest(), ''])
})

test('output is kept as an asset, and follows its inputs in both modes', async () => {
  const before = node('process.stdout.write(fs.readFileSync("data/v"))')
  const plugins = [run({ before, asset: 'version.txt', dependsOn: 'data' })]
  const app = project({ ...files, 'data/v': '1' }, { plugins })
  expect(await app.build('version.txt')).toBe('1')
  expect(await app.edit({ 'data/v': '2' }).build('version.txt')).toBe('2')
  const { text } = await app.serve('development')
  expect(await text('/assets/version.txt')).toBe('2')
  app.edit({ 'data/v': '3' })
  await eventually(() => text('/assets/version.txt')).toBe('3')
})

test('development skips steps for production and those that need outDir', async () => {
  const mark = (word, ...args) => node(`fs.appendFileSync("ran", "${word}")`, ...args)
  const plugins = [
    run({ before: mark('a'), mode: 'production' }),
    run({ after: mark('b', '{outDir}') }),
    run({ after: mark('c') }),
  ]
  const app = project(files, { plugins })
  await (await app.serve('development', { page })).text('/')
  await eventually(() => read(app, 'ran')).toBe('c')
})

test('a step that fails stops the write, with what it said', async () => {
  const app = project(files, { plugins: [run({ before: node('console.error("no luck"); process.exit(2)') })] })
  expect(await app.failure()).toMatch(/plugin "run.*code 2\s+no luck/)
  expect(existsSync(app.path('public/assets/manifest.json'))).toBe(false)
})

test('a watcher that died is reported and started again', async () => {
  const logged = []
  const logger = { level: 'warn', stream: { write: (line) => logged.push(line) } }
  const app = project(files, { plugins: [run({ watch: idle, quiet: true })] })
  const { text } = await app.serve('development', { page, fastify: { logger } })
  process.kill(await watcherOf(app))
  let edits = 0
  await eventually(async () => {
    app.edit({ 'assets/app.js': `log(${++edits})` })
    await text('/')
    return logged.join()
  }).toMatch(/a watcher stopped.*SIGTERM/)
  await watcherOf(app)
})

test('each app that shares a plugin stops its own watcher, and can start again', async () => {
  const config = { plugins: [run({ watch: idle, quiet: true })] }
  const apps = [project(files, config), project(files, config)]
  const servers = await Promise.all(apps.map((app) => app.serve('development')))
  const pids = await Promise.all(apps.map(watcherOf))
  await servers[0].server.close()
  expect(pids.map(isAlive)).toEqual([false, true])
  await servers[1].server.close()
  expect(pids.map(isAlive)).toEqual([false, false])
  await apps[0].serve('development')
  expect(await watcherOf(apps[0])).not.toBe(pids[0])
})

test('a watcher does not outlive a process that is killed', async () => {
  const config = `import { run } from 'fastify-assets/plugins'
    export default { plugins: [run({ watch: ${JSON.stringify(idle)} })] }`
  const app = project({ ...files, 'assets.config.mjs': config }).install('fastify-assets')
  const writer = spawn(process.execPath, [command, 'write', '--watch'], { cwd: app.root, stdio: 'ignore' })
  onTestFinished(() => void writer.kill())
  const pid = await watcherOf(app)
  writer.kill('SIGKILL')
  await eventually(() => isAlive(pid)).toBe(false)
})

const tailwind = ['tailwindcss', '--input', 'styles/app.css', '--output', 'assets/app.css']

function withTailwind(watch) {
  const sources = {
    ...files,
    'styles/app.css': '@import "tailwindcss" source("../views");',
    'views/index.html': '<p class="underline">',
  }
  const plugins = [run({ before: tailwind, watch, quiet: true })]
  return installCommand(project(sources, { plugins }).install('tailwindcss'), 'tailwindcss')
}

test("Tailwind's command makes a stylesheet for a write", async () => {
  expect(await withTailwind([...tailwind, '--watch']).build('app.css')).toContain('.underline{')
})

test("Tailwind's watcher follows the views in development, and stops on close", async () => {
  const app = withTailwind(['sh', '-c', 'echo $$ > pid; exec "$@"', 'sh', ...tailwind, '--watch'])
  const { text, server } = await app.serve('development', { page })
  await text('/')
  expect(await text('/assets/app.css')).toMatch(/\.underline/)
  const pid = await watcherOf(app)
  app.edit({ 'views/index.html': '<p class="italic">' })
  await eventually(async () => {
    // The watcher may not have been listening yet.
    app.edit({ 'views/index.html': '<p class="italic">' })
    return text('/assets/app.css')
  }).toMatch(/\.italic/)
  await server.close()
  expect(isAlive(pid)).toBe(false)
})

test.each([
  [{}, 'needs "before", "watch" or "after"'],
  [{ before: 'make all' }, '"before" must be a list'],
  [{ befor: ['a'] }, 'no option "befor"'],
  [{ after: ['a'], asset: 'a.txt' }, 'needs "before", whose output'],
  [{ before: ['a'], watch: ['a'], asset: 'a.txt' }, '"asset" or "watch", not both'],
  [{ before: ['a'], mode: 'dev' }, '"mode" must be'],
])('bad options are refused: %j', (options, message) => {
  expect(() => run(options as never)).toThrow(message)
})
