import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const site = {
  'assets/app.js': '//= require lib/a\nlog("app")',
  'assets/lib/a.js': `log("${'a'.repeat(2000)}")`,
  'assets/app.scss': 'a { top: 0 }',
}

test('write prints raw and compressed sizes, and what came from the cache', async () => {
  const app = project(site)
  await app.cli('write')
  const { stdout, stderr, code } = await app.edit({ 'assets/app.scss': 'b { top: 0 }' }).cli('write')
  expect(stdout).toMatch(/app-\w+\.js +2\.0 kB +\d+ B +\d+ B +cached/)
  expect(stdout).toMatch(/app-\w+\.css +8 B +- +- .*built/)
  expect([code, stderr]).toEqual([0, ''])
  expect((await app.cli('write', '--quiet')).stdout).toBe('')
})

test('a dry run writes nothing', async () => {
  const app = project(site)
  expect((await app.cli('write', '--dry-run')).stdout).toContain('Would write')
  expect(() => app.tree()).toThrow('ENOENT')
})

test.each([
  [
    { 'assets/lib/a.js': 'log(1)\nlet x = ;' },
    /Unexpected token\n\n {2}assets\/lib\/a.js:2:9\n {2}2 \| let x = ;\n {4}\| {9}\^/,
  ],
  [{ 'assets/app.js': '//= require lib/b' }, /cannot find "lib\/b".*assets\/app.js:1:1.*Did you mean "lib\/a"/s],
  [{ 'assets/app.scss': 'a {\n  top: $gap }' }, /Undefined variable.*assets\/app.scss:2:8/s],
  [{ 'assets.config.yml': 'minfy: true' }, /"minfy".*assets.config.yml:1:1.*"minify"/s],
])('a mistake exits 1 with its place and no stack, and the output stays as it was (%#)', async (change, message) => {
  const app = project(site)
  await app.cli('write')
  const before = [app.tree(), app.manifest()]
  const { code, stderr, stdout } = await app.edit(change).cli('write')
  expect(stderr).toMatch(message)
  expect(stderr).not.toMatch(/^\s+at /m)
  expect([code, stdout]).toEqual([1, ''])
  expect([app.tree(), app.manifest()]).toEqual(before)
})

test("list shows the assets, or one bundle's sources in order", async () => {
  const app = project(site)
  expect((await app.cli('list')).stdout).toMatch(
    /app\.css +text\/css +assets\/app.scss\napp\.js +text\/javascript +2 files/,
  )
  expect((await app.cli('list', 'app.js')).stdout).toBe('assets/lib/a.js\nassets/app.js\n')
  expect(await app.cli('list', 'ap.js')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('Did you mean "app.js"'),
  })
})

test('clean removes what only old releases name', async () => {
  const app = project(site)
  await app.cli('write')
  const old = app.file('app.css')
  await app.edit({ 'assets/app.scss': 'b { top: 0 }' }).cli('write')
  expect(JSON.parse((await app.cli('clean', '--json')).stdout).removed).toEqual([])
  expect((await app.cli('clean', '--keep', '0', '--age', '0')).stdout).toContain(`${old}\nRemoved 1 release`)
  expect(app.tree()).not.toContain(old)
  expect(app.tree()).toContain(app.file('app.js'))
})

test.each([['wirte'], ['write', '--nope'], ['clean', '--keep', 'x'], ['clean', '--age', 'soon'], []])(
  'wrong usage exits 2: %s',
  async (...args) => {
    expect(await project({}).cli(...args)).toMatchObject({
      code: 2,
      stdout: '',
      stderr: expect.stringMatching(/--help/),
    })
  },
)

test('help names the flags and gives examples', async () => {
  expect(await project({}).cli('clean', '--help')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/--keep.*Examples/s),
  })
})

test('with --json, what a plugin logs goes to standard error', async () => {
  const app = project({ 'assets/app.js': '1', 'assets.config.mjs': 'console.log("banner"); export default {}' })
  const { stdout, stderr } = await app.cli('write', '--json')
  expect(JSON.parse(stdout).assets).toHaveLength(1)
  expect(stderr).toBe('banner\n')
})
