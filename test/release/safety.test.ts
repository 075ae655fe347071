import { execFile } from 'node:child_process'
import { existsSync, readdirSync, readFileSync } from 'node:fs'
import { promisify } from 'node:util'
import { expect, onTestFinished, test } from 'vitest'
import { command } from '../support/project.ts'
import { deployed, script } from '../support/releases.ts'

const run = promisify(execFile)

test('a write that runs out of room leaves the previous release whole, and the next one works', async () => {
  const app = deployed()
  await app.write()
  const before = [app.tree(), app.log()]
  app.edit({ 'assets/big.bin': Buffer.alloc(3e6), 'assets/app.js': script(2) })
  // The limit on a file's size stands in for a full disk.
  const limited = run('sh', ['-c', 'ulimit -f 1000; exec "$0" "$1" write', process.execPath, command], {
    cwd: app.root,
  })
  await expect(limited).rejects.toMatchObject({
    code: 1,
    stderr: expect.stringContaining('previous release is still whole'),
  })
  expect([app.tree(), app.log()]).toEqual(before)
  await app.write()
  expect((await app.verify()).ok).toBe(true)
})

/** Starts a write that stops in the middle of its build until the file "go" appears. */
async function stalledWrite(app) {
  app.edit({
    'stall.config.mjs': `import { existsSync, writeFileSync } from 'node:fs'
      export default { plugins: [{ name: 'stall', async transformFile() {
        writeFileSync('stalled', '')
        while (!existsSync('go')) await new Promise((resolve) => setTimeout(resolve, 20))
      } }] }`,
  })
  const done = run(process.execPath, [command, 'write', '--config', 'stall.config.mjs'], { cwd: app.root })
  onTestFinished(() => void done.child.kill())
  await expect.poll(() => existsSync(app.path('stalled')), { timeout: 60_000 }).toBe(true)
  return { done }
}

test('of two writes the second waits and has the last word, and so does a clean', async () => {
  const app = deployed()
  const { done } = await stalledWrite(app)
  let waiting = 0
  const onProgress = ({ stage }) => stage === 'waiting' && ++waiting === 2 && app.edit({ go: '' })
  app.edit({ 'assets/app.js': script(2) })
  await Promise.all([done, app.write({ onProgress }), app.clean({ onProgress })])
  expect(app.read('app.js')).toContain('padding 2')
  expect(app.log().releases).toHaveLength(2)
  expect(readdirSync(app.out(''))).not.toContain('.lock')
})

test("a dead process's lock frees itself without a wait", async () => {
  const app = deployed()
  const { done } = await stalledWrite(app)
  done.child.kill('SIGKILL')
  await done.catch(() => {})
  expect(readdirSync(app.out('.lock'))).toHaveLength(1)
  const stages = []
  await app.write({ onProgress: ({ stage }) => stages.push(stage) })
  expect(stages).not.toContain('waiting')
})

test('an old and a new server both answer for both releases', async () => {
  const app = deployed()
  const old = await app.serve('production')
  const first = app.file('app.js')
  const second = (await app.deploy(2)).assets.find(({ name }) => name === 'app.js').file
  const next = await app.serve('production', { written: true })
  for (const server of [old, next]) {
    for (const file of [first, second])
      expect(await server.text(`/assets/${file}`)).toBe(readFileSync(app.out(file), 'utf8'))
  }
})
