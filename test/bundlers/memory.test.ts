import { setImmediate } from 'node:timers/promises'
import { queryObjects, setFlagsFromString } from 'node:v8'
import { runInNewContext } from 'node:vm'
import { expect, test } from 'vitest'
import { Scheduler } from '../../src/core/scheduler.ts'
import { project } from '../support/project.ts'

setFlagsFromString('--expose-gc')
const collectGarbage = runInNewContext('gc')

/** Writes once. The result refers to a part of the config, which every step of the build can reach. */
async function writeAndForget(files, config) {
  const plugin = { name: 'marker' }
  await project(files).write({ config: { ...config, plugins: [plugin] } })
  return new WeakRef(plugin)
}

async function isRetained(reference) {
  await setImmediate()
  collectGarbage()
  return reference.deref() !== undefined
}

const rolldown = { plugins: [{ name: 'idle', transform: () => null }] }

test.each([
  ['reads import.meta.env', { 'assets/app.js': 'export const mode = import.meta.env.MODE' }, {}],
  ['has a glob import', { 'assets/app.js': 'log(import.meta.glob("./_*.js"))', 'assets/_a.js': 'export {}' }, {}],
  ['passes through a Rolldown plugin', { 'assets/app.js': 'export const a = 1' }, { rolldown }],
])('a finished build is freed, if its module %s', async (_, files, config) => {
  const reference = await writeAndForget(files, config)
  await expect.poll(() => isRetained(reference)).toBe(false)
})

test('a development server frees its earlier builds while bundles are edited in turn', async () => {
  const sources = { 'assets/a.js': 'log(0)', 'assets/b.js': 'export {}', 'assets/c.css': 'a { top: 0 }' }
  const app = project(sources)
  const { get } = await app.serve('development')
  const buildsAfterRounds = async (first, last) => {
    for (let round = first; round <= last; round++) {
      for (const [name, code] of Object.entries(sources)) {
        app.edit({ [name]: `${code} /* ${round} */` })
        expect((await get('/')).status).toBe(200)
      }
    }
    return queryObjects(Scheduler, { format: 'count' })
  }
  const early = await buildsAfterRounds(1, 2)
  // Each round is three builds.
  expect(await buildsAfterRounds(3, 8)).toBeLessThan(early + 3)
})
