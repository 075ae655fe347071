import { chmodSync, existsSync, readFileSync } from 'node:fs'
import { dirname } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { originalPositionFor, TraceMap } from '@jridgewell/trace-mapping'
import { expect, test, vi } from 'vitest'
import { command } from '../../src/plugins/index.ts'
import { stopTimeouts } from '../support/clock.ts'
import { project, runScripts, urlsIn } from '../support/project.ts'
import { eventually, installCommand, isAlive, node } from './command-tools.ts'

const shout = 'process.stdout.write("log(" + JSON.stringify(fs.readFileSync(0, "utf8").toUpperCase()) + ")")'
const compiling = (run, options = {}, files = {}) =>
  project({ 'assets/app.say': 'hé', ...files }, { plugins: [command({ compile: '.say', to: '.js', run, ...options })] })

test('a program compiles by standard streams, in both modes', async () => {
  const app = compiling(node(shout))
  expect(await app.run('app.js')).toEqual(['HÉ'])
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  app.edit({ 'assets/app.say': 'again' })
  expect(runScripts([await text(urlsIn(await text('/'))[0])]).logged).toEqual(['AGAIN'])
})

test('file names reach the program as they are, and temporary files are removed', async () => {
  const name = "-a $HOME 'b'; {output} $&"
  const script = `const [, input, output, source] = process.argv
    fs.writeFileSync("seen", input)
    fs.writeFileSync(output, "log(" + JSON.stringify([fs.readFileSync(input, "utf8"), path.basename(source), input]) + ")")`
  const app = compiling(node(script, '{input}', '{output}', '{source}'), {}, { 'assets/app.say': '' })
  app.edit({ 'assets/app.say': null, 'assets/app.js': '//= require_tree ./l', [`assets/l/${name}.say`]: 'text' })
  expect(await app.run('app.js')).toEqual([['text', `${name}.say`, `assets/l/${name}.say`]])
  expect(existsSync(dirname(dirname(readFileSync(app.path('seen'), 'utf8'))))).toBe(false)
})

test('a failure names the plugin and the file, holds standard error, and leaves no temporary file', async () => {
  const script = 'fs.writeFileSync("seen", process.argv[1]); console.error(process.argv[1] + ": bad"); process.exit(3)'
  const app = compiling(node(script, '{input}'))
  expect(await app.failure()).toMatch(/plugin "command.*exited with code 3\n\nassets\/app.say: bad\s+assets\/app.say/)
  expect(existsSync(readFileSync(app.path('seen'), 'utf8'))).toBe(false)
})

test.each([
  [['terser --compress'], 'cannot find the program "terser --compress"'],
  [node('', '{output}'), 'did not write {output}'],
  [node('console.log("on stdout"); process.exitCode = 1'), 'on stdout\n'],
  [node('fs.writeFileSync(process.argv[1], "[]")', '{map}'), 'source map that is not JSON'],
])('a program that gives no result is an error: %j', async (run, message) => {
  expect(await compiling(run).failure()).toContain(message)
})

test('standard error of a success is a warning, unless it is quiet', async () => {
  const run = node(`console.error("careful"); ${shout}`)
  expect(JSON.stringify((await compiling(run).write()).warnings)).toContain('careful')
  expect((await compiling(run, { quiet: true }).write()).warnings).toEqual([])
})

test('the time limit ends a stubborn program and its children', async () => {
  const app = compiling(['sh', '-c', 'trap "" TERM; sleep 100 & echo $$ $! > pids; wait'], { timeout: 1 })
  stopTimeouts()
  const failure = app.failure()
  while (!existsSync(app.path('pids')) || !readFileSync(app.path('pids'), 'utf8')) await sleep(10)
  // The time limit, and then the time that the program gets to end by itself.
  vi.advanceTimersByTime(1000 + 2000)
  expect(await failure).toContain('did not finish in 1 s')
  vi.useRealTimers()
  await eventually(() => readFileSync(app.path('pids'), 'utf8').trim().split(' ').map(isAlive)).toEqual([false, false])
})

test('the result is cached until the program, its script or a declared file changes', async () => {
  const tool = (word) => `#!/bin/sh\nprintf x >> runs\necho "log('${word} $(cat "$1") $(cat data/a)')"`
  const files = { 'node_modules/.bin/tool': tool('one'), 'script.txt': 's', 'data/a': 'd' }
  const app = compiling(['tool', 'script.txt'], { dependsOn: 'data' }, files)
  chmodSync(app.path('node_modules/.bin/tool'), 0o755)
  await app.write()
  expect([await app.run('app.js'), readFileSync(app.path('runs'), 'utf8')]).toEqual([['one s d'], 'x'])
  expect(await app.edit({ 'node_modules/.bin/tool': tool('two') }).run('app.js')).toEqual(['two s d'])
  expect(await app.edit({ 'script.txt': 'S' }).run('app.js')).toEqual(['two S d'])
  expect(await app.edit({ 'data/a': 'D' }).run('app.js')).toEqual(['two S D'])
  expect(await app.edit({ data: null }).failure()).toContain('cannot find "data"')
})

test.each([
  ['without dependsOn', {}, 'xx'],
  ['that is a script of the project, whatever its dependsOn', { dependsOn: [] }, 'xx'],
  ['with cache: true', { cache: true }, 'x'],
])('in two writes, a program %s runs as often as its inputs are unknown', async (_name, options, runs) => {
  const app = compiling([process.execPath, 'tool.cjs'], options, {
    'tool.cjs': 'require("fs").appendFileSync("runs", "x")',
  })
  await app.write()
  await app.write()
  expect(readFileSync(app.path('runs'), 'utf8')).toBe(runs)
})

test('without the cache a program runs in every build, with its environment', async () => {
  const script = 'fs.appendFileSync("runs", process.env.MARK)'
  const app = compiling(node(script), { cache: false, env: { MARK: 'm' } })
  await app.write()
  await app.write()
  expect(readFileSync(app.path('runs'), 'utf8')).toBe('mm')
})

test.each([
  ['a file', ['terser', '{input}', '--mangle', '--source-map', '--output', '{output}']],
  ['a data URL', ['terser', '--mangle', '--source-map', 'url=inline']],
])("terser's command minifies the chosen scripts, with a map from %s", async (_kind, run) => {
  const files = {
    'assets/app.js': '//= require lib/a\nlog(1 + 1)',
    'assets/lib/a.js': '\n\nfunction add(first) { return first }\nlog("marker")',
    'assets/other.js': 'log(1 + 1)',
    'assets/app.css': 'a { color: #ff0000 }',
  }
  const plugins = [command({ minify: '.js', include: '!other.js', run })]
  const app = installCommand(project(files, { sourceMaps: true, plugins }), 'terser')
  const code = await app.build('app.js')
  expect(code).toContain('log(1+1)')
  expect([app.read('other.js'), app.read('app.css')].join()).toMatch(/log\(2\).*a\{color:#ff0000\}/s)
  const map = new TraceMap(
    readFileSync(app.path(`public/assets/${app.tree().find((f) => /^app.*js\.map$/.test(f))}`), 'utf8'),
  )
  const { source, line } = originalPositionFor(map, { line: 1, column: code.indexOf('"marker"') })
  expect([source, line]).toEqual([expect.stringContaining('lib/a.js'), 4])
})

test("a compiler's map leads to the files that it imported", async () => {
  const run = ['sass', '--load-path={folder}', '{input}', '{output}']
  const files = { 'assets/app.scss': '@use "part";\na { top: 0 }', 'assets/_part.scss': 'b { left: 0 }' }
  const plugins = [command({ compile: '.scss', to: '.css', run, dependsOn: 'assets' })]
  const app = installCommand(project(files, { sourceMaps: true, plugins }), 'sass')
  await app.write()
  const { sources } = JSON.parse(
    readFileSync(app.path(`public/assets/${app.tree().find((f) => f.endsWith('.map'))}`), 'utf8'),
  )
  expect(sources.map((source) => /assets\/[^/]+$/.exec(source)?.[0]).sort()).toEqual([
    'assets/_part.scss',
    'assets/app.scss',
  ])
})

test.each([
  [undefined, 'takes an object'],
  [{ compile: '.a' }, 'needs "run"'],
  [{ compile: '.a', run: 'tool -x' }, '"run" must be a list'],
  [{ run: ['a'] }, 'either "compile" or "minify"'],
  [{ run: ['a'], minify: 'js' }, '"minify" must be an extension'],
  [{ run: ['a'], minify: '.js', timeout: 0 }, '"timeout" must be'],
  [{ run: ['a'], minify: '.js', timout: 1 }, 'no option "timout"'],
  [{ run: ['a'], compile: '.a', include: 'a' }, '"include" only with "minify"'],
])('bad options are refused: %j', (options, message) => {
  expect(() => command(options as never)).toThrow(message)
})
