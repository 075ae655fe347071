// What other disks and systems do, as far as Linux can stand in for them.

import { spawn } from 'node:child_process'
import fs, { chmodSync, existsSync, linkSync, readdirSync, readFileSync, rmSync, utimesSync } from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'
import { expect, onTestFinished, test, vi } from 'vitest'
import { withLock } from '../../src/release/lock.ts'
import { command, project } from '../support/project.ts'
import { deployed } from '../support/releases.ts'

test('clean leaves a file that the current release has under another spelling', async () => {
  const app = deployed({ 'assets/Logo.svg': '<svg/>', 'assets/Icon.svg': '<svg></svg>' })
  await app.write()
  const [logo, icon] = [app.file('Logo.svg'), app.file('Icon.svg')]
  app.edit({ 'assets/Logo.svg': null, 'assets/Icon.svg': null })
  await app.edit({ 'assets/logo.svg': '<svg/>', 'assets/icon.svg': '<svg></svg>' }).write()
  // On a disk that ignores case, the two names are one file.
  rmSync(app.out(app.file('logo.svg')))
  linkSync(app.out(logo), app.out(app.file('logo.svg')))
  expect((await app.clean({ keep: 0, age: 0 })).removed).toEqual([icon])
})

test('a rename that meets a short EPERM is tried again', async () => {
  const { renameSync } = fs
  let refusals = 3
  const renaming = vi.spyOn(fs, 'renameSync').mockImplementation((from, to) => {
    if (String(to).endsWith('manifest.json') && refusals-- > 0)
      throw Object.assign(new Error('in use'), { code: 'EPERM' })
    renameSync(from, to)
  })
  syncBuiltinESMExports()
  onTestFinished(() => {
    renaming.mockRestore()
    syncBuiltinESMExports()
  })
  const app = deployed()
  await app.write()
  expect([refusals, (await app.verify()).ok]).toEqual([-1, true])
})

test('without /proc, a lock whose process id was reused is freed by its missing heartbeat', async () => {
  const app = deployed()
  const [machine] = (await withLock(app.out(''), () => readdirSync(app.out('.lock'))))[0].split('-')
  // With no start time in it, the ticket seems to belong to this very process.
  const ticket = `public/assets/.lock/${machine}-${process.pid}--00000000`
  app.edit({ [ticket]: '' })
  const writer = spawn(process.execPath, [command, 'write'], { cwd: app.root })
  onTestFinished(() => void writer.kill())
  let said = ''
  writer.stderr.on('data', (chunk) => (said += chunk))
  await expect.poll(() => said, { timeout: 30_000 }).toContain(app.out('.lock'))
  const longAgo = new Date(Date.now() - 60_000)
  utimesSync(app.path(ticket), longAgo, longAgo)
  await expect.poll(() => writer.exitCode, { timeout: 30_000 }).toBe(0)
})

test("on Windows, a killed app has its watcher's children ended", async () => {
  const app = project({
    'bin/powershell': '#!/bin/sh\necho "$@" > asked.txt',
    'app.mjs': `
      Object.defineProperty(process, 'platform', { value: 'win32' })
      const { run } = await import('fastify-assets/plugins')
      const watch = [process.execPath, '-e', 'fs.writeFileSync("pid.txt", String(process.pid)); process.stdin.resume()']
      await run({ watch }).buildStart({ root: process.cwd(), mode: 'development', watching: true })
      setInterval(() => {}, 1000)`,
  }).install('fastify-assets')
  chmodSync(app.path('bin/powershell'), 0o755)
  const child = spawn(process.execPath, ['app.mjs'], { cwd: app.root, env: { PATH: app.path('bin') } })
  onTestFinished(() => void child.kill())
  const text = (name) => (existsSync(app.path(name)) ? readFileSync(app.path(name), 'utf8') : '')
  await expect.poll(() => text('pid.txt'), { timeout: 30_000 }).not.toBe('')
  child.kill('SIGKILL')
  await expect
    .poll(() => text('asked.txt'), { timeout: 30_000 })
    .toMatch(new RegExp(`ParentProcessId=${text('pid.txt')}.*taskkill.* /t`))
})

/** Makes a function of `node:fs` fail for paths in the lock's folder, at most `times` times. */
function failInLock(name, code, times = Infinity) {
  const original = fs[name]
  const spy = vi.spyOn(fs, name).mockImplementation((path, ...rest) => {
    if (String(path).includes('.lock') && times-- > 0) throw Object.assign(new Error(code), { code })
    return original(path, ...rest)
  })
  syncBuiltinESMExports()
  onTestFinished(() => {
    spy.mockRestore()
    syncBuiltinESMExports()
  })
}

test.each(['mkdirSync', 'writeFileSync', 'readdirSync'])(
  'a lock whose %s meets a short EPERM is tried again',
  async (name) => {
    failInLock(name, 'EPERM', 3)
    expect((await deployed().write()).changed).toBe(true)
  },
)

test.each(['EROFS', 'EACCES', 'EPERM', 'ENOENT'])(
  'write and clean say so if outDir refuses the lock with %s',
  async (code) => {
    const app = deployed()
    await app.write()
    failInLock('mkdirSync', code)
    await expect(app.deploy(2)).rejects.toThrow(/cannot write to .*assets.*read-only/s)
    await expect(app.clean()).rejects.toThrow(/cannot write to .*assets.*read-only/s)
  },
)

test('an outDir in which even root can make nothing is an error', async () => {
  const app = project({ 'assets/app.js': '', 'assets.config.json': '{ "outDir": "/proc/self/assets" }' })
  expect(await app.cli('write')).toMatchObject({ code: 1, stderr: expect.stringContaining('read-only') })
})
