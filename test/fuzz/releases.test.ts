import { execFile } from 'node:child_process'
import { join } from 'node:path'
import { promisify } from 'node:util'
import { expect, test } from 'vitest'
import { storedFiles } from '../../src/release/log.ts'
import { checkout, command } from '../support/project.ts'
import { seeded } from '../support/random.ts'
import { deployed, script } from '../support/releases.ts'

const run = promisify(execFile)
const BOOKS = ['manifest.json', 'releases.json']

test('a write killed at 50 seeded points never leaves a manifest that fails verify', { timeout: 600_000 }, async () => {
  const config =
    "export default { static: ['*.txt', { files: 'sw.txt', fingerprint: false }], manifests: { flat: true } }"
  const app = deployed({ 'assets.config.mjs': config, 'assets/a.txt': 'a', 'assets/sw.txt': 'a' })
  await app.write()
  const random = seeded(5)
  const outcomes = new Set()
  for (let kills = 0, version = 0; kills < 50; version++) {
    const text = script(random(4) ? version : 0)
    app.edit({ 'assets/app.js': text, 'assets/a.txt': text, 'assets/sw.txt': random(3) ? text : version.toString() })
    const before = app.file('app.js')
    const env = { ...process.env, DIE_AT: String(1 + random(64)) }
    const args = ['--import', join(checkout, 'test/support/die-at.js'), command, 'write']
    const signal = await run(process.execPath, args, { cwd: app.root, env }).then(
      () => undefined,
      (error) => error.signal ?? Promise.reject(error),
    )
    if (signal === 'SIGKILL') {
      kills++
      outcomes.add(app.file('app.js') === before ? 'old' : 'new')
    }
    expect((await app.verify()).faults).toEqual([])
    if (random(3) === 0) await app.clean({ keep: 0, age: 0 })
    expect((await app.verify()).faults).toEqual([])
  }
  expect([...outcomes].sort()).toEqual(['new', 'old'])
  await app.write()
  await app.clean({ all: true })
  expect(app.tree()).toEqual([])
})

test.each([1, 2, 3])(
  'edits, writes, rollbacks and cleans lose no kept file and leave no orphan (seed %i)',
  async (seed) => {
    const app = deployed({}, { sourceMaps: true })
    const random = seeded(seed)
    const states = []
    /** The model: releases, oldest first, each with the files that it has when written into an empty folder. */
    let releases = []
    for (let step = 0; step < 25; step++) {
      if (step > 0 && random(4) === 0) {
        const keep = random(3)
        const age = random(4) === 0 ? '1h' : 0
        await app.clean({ keep, age })
        if (!age) releases = releases.slice(-keep - 1)
      } else {
        const fresh = {
          'assets/app.js': script(random(5)),
          'assets/i/logo.png': `png ${random(2)}`,
          'assets/b.txt': script(random(2)),
        }
        const state = states.length > 0 && random(3) === 0 ? states[random(states.length)] : fresh
        states.push(state)
        const { release } = await app.edit(state).write()
        const alone = deployed(state, app.config)
        await alone.write()
        releases = [...releases.filter(({ id }) => id !== release), { id: release, files: alone.tree() }]
      }
      const deltas = app
        .log()
        .releases.flatMap(({ files }) => [...storedFiles({ files }).keys()].filter((name) => name.endsWith('.dcz')))
      expect(app.tree()).toEqual([...new Set([...BOOKS, ...deltas, ...releases.flatMap(({ files }) => files)])].sort())
      expect(app.log().releases.map(({ id }) => id)).toEqual(releases.map(({ id }) => id))
      expect((await app.verify()).faults).toEqual([])
    }
  },
)
