// esbuild and Sass work in child processes, which may be missing or may be killed.

import { execFile, spawnSync } from 'node:child_process'
import { chmodSync } from 'node:fs'
import { expect, test } from 'vitest'
import { command, project } from '../support/project.ts'

/** One source for each use of esbuild. */
const FOR_ESBUILD = {
  'assets/a.css': 'a { top: 1px }',
  'assets/b.css': 'b { top: 1px }',
  'assets/decorated.js': '@seal class A {}',
  'assets/module.js': 'import names from "./lib/c.module.css"; log(names)',
  'assets/lib/c.module.css': '.c { top: 1px }',
}

function write(app, { preload = '', env = {} }) {
  app.edit({ 'preload.cjs': preload })
  const options = { cwd: app.root, env: { ...process.env, ...env } }
  return new Promise<{ code; stderr }>((resolve) => {
    execFile(process.execPath, ['-r', './preload.cjs', command, 'write'], options, (error, _stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stderr }),
    )
  })
}

function expectOneError({ code, stderr }, message, fix) {
  expect(stderr.match(/error: .*/g)).toEqual([expect.stringContaining(message)])
  expect(stderr).toContain(fix)
  expect(stderr).not.toMatch(/^ +at /m)
  expect(code).toBe(1)
}

/** The ids of this process's own children whose command line matches. */
const children = (pattern) =>
  spawnSync('pgrep', ['-P', String(process.pid), '-f', pattern], { encoding: 'utf8' }).stdout.match(/\d+/g) ?? []

async function killChild(pattern) {
  await expect.poll(() => children(pattern)).toHaveLength(1)
  process.kill(Number(children(pattern)[0]), 'SIGKILL')
}

test('esbuild being killed at every start is one error', async () => {
  const app = project({ ...FOR_ESBUILD, esbuild: '#!/bin/sh\nkill -9 $$' })
  chmodSync(app.path('esbuild'), 0o755)
  const result = await write(app, { env: { ESBUILD_BINARY_PATH: app.path('esbuild') } })
  expectOneError(result, "esbuild's process ended", 'lack of memory')
})

test('an esbuild that may not be executed is one error', async () => {
  const app = project({ ...FOR_ESBUILD, esbuild: '' })
  const result = await write(app, { env: { ESBUILD_BINARY_PATH: app.path('esbuild') } })
  expectOneError(result, "esbuild's process ended", 'install again')
})

test('an esbuild for another system is one error', async () => {
  const result = await write(project(FOR_ESBUILD), { preload: 'require("node:os").arch = () => "ia32"' })
  expectOneError(result, 'esbuild cannot start its native code', 'Delete node_modules and install again')
})

test('a development server builds again after esbuild was killed', async () => {
  const app = project(FOR_ESBUILD)
  const { text } = await app.serve('development', { fastify: { pluginTimeout: 0 } })
  expect(await text('/assets/a.css')).toContain('top: 1px')
  await killChild('esbuild')
  app.edit({ 'assets/a.css': 'a { top: 2px }', 'assets/b.css': 'b { top: 2px }', 'assets/lib/c.module.css': '.d {}' })
  await text('/')
  expect(await text('/assets/a.css')).toContain('top: 2px')
  expect(await text('/assets/b.css')).toContain('top: 2px')
  expect(await text('/assets/module.js')).not.toContain('esbuild')
})

const FOR_SASS = { 'assets/a.scss': '@use "x";', 'assets/b.scss': '@use "x";', 'assets/_x.scss': 'a { top: 1px }' }

/** Lets a test replace the `spawn` of Sass's compiler. */
const aroundSass = (body) => `
  const processes = require('node:child_process')
  const { spawn } = processes
  processes.spawn = (file, args, options) => {
    if (!args.includes('--embedded')) return spawn(file, args, options)
    ${body}
  }`

test('Sass being killed while it waits for a file is one error', async () => {
  // The wait blocks, so the answer is written to a broken pipe before Node learns of the exit.
  const preload = aroundSass(`
    const child = spawn(file, args, options)
    child.stdout.once('data', () => {
      child.kill('SIGKILL')
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300)
    })
    return child`)
  expectOneError(await write(project(FOR_SASS), { preload }), "Sass's process ended", 'lack of memory')
})

test('a Sass compiler that cannot be started is one error', async () => {
  const preload = aroundSass('return spawn(file + "-missing", args, options)')
  expectOneError(await write(project(FOR_SASS), { preload }), "Sass's process ended", "implementation: 'sass'")
})

test('a development server builds again after Sass was killed', async () => {
  const app = project({ 'assets/a.scss': 'a { top: 1px }' })
  const { text } = await app.serve('development', { fastify: { pluginTimeout: 0 } })
  expect(await text('/assets/a.css')).toContain('top: 1px')
  await expect.poll(() => children('sass.*--embedded')).toEqual([])
  app.edit({ 'assets/a.scss': '@while true {}' })
  const answer = text('/assets/a.css')
  await killChild('sass.*--embedded')
  expect(await answer).toContain('process ended')
  app.edit({ 'assets/a.scss': 'a { top: 2px }' })
  expect(await text('/assets/a.css')).toContain('top: 2px')
})

test('the CSS tokenizer is loaded only by a write that has a stylesheet to build', async () => {
  const app = project({
    ...FOR_SASS,
    'assets.config.mjs': `import { banner, rtl, strip } from 'fastify-assets/plugins'
      export default { plugins: [strip(), rtl(), banner({ text: 'a' })] }`,
    'spy.mjs': `import { writeSync } from 'node:fs'
      export function load(url, context, next) { writeSync(2, url + '\\n'); return next(url, context) }`,
  }).install('fastify-assets', 'postcss', 'rtlcss')
  const preload = 'require("node:module").register("./spy.mjs", require("node:url").pathToFileURL(__filename))'
  expect((await write(app, { preload })).stderr).toContain('css-tokenizer')
  const unchanged = await write(app, { preload })
  expect(unchanged.code).toBe(0)
  expect(unchanged.stderr).not.toContain('css-tokenizer')
})
