// assets write --strict, and the count of warnings without it.

import { existsSync } from 'node:fs'
import { expect, test } from 'vitest'
import { deployed, script } from '../support/releases.ts'

const FONTS = '@font-face { font-family: a; src: url(a.woff2), url(a.woff) }'
const TOLERANT = { missing: 'warn', static: ['i/*', 'icons/*'] }
const COUNT = '3 warnings: missing file (2), pattern without a match (1).'

test('without the flag the write succeeds, and its output ends with a count of the warnings by kind', async () => {
  const { code, stdout } = await deployed({
    'assets/app.css': FONTS,
    'assets.config.json': JSON.stringify(TOLERANT),
  }).cli('write')
  expect(code).toBe(0)
  expect(stdout.trimEnd().split('\n').at(-1)).toBe(COUNT)
})

test('with it each warning is an error, even with --quiet, and outDir stays as it was', async () => {
  const app = deployed()
  await app.write()
  const before = [app.tree(), app.manifest(), app.log()]
  app.edit({ 'assets/app.js': script(2), 'assets/app.css': FONTS, 'assets.config.json': JSON.stringify(TOLERANT) })
  const { code, stderr } = await app.cli('write', '--strict', '--quiet')
  expect(code).toBe(1)
  expect(stderr).toMatch(/error: cannot find "a.woff2"\s+assets\/app.css:1/)
  expect(stderr.trimEnd().split('\n').at(-1)).toMatch(/nothing was released.*3 warnings: missing file/)
  expect([app.tree(), app.manifest(), app.log()]).toEqual(before)
})

test.each([{}, { dryRun: true }, { names: ['app.css'] }, { cache: false }])(
  'it fails with %j after the same sources were written without it',
  async (options) => {
    const app = deployed({ 'assets/app.css': FONTS }, { missing: 'warn' })
    await app.write()
    await expect(app.write({ ...options, strict: true })).rejects.toThrow('2 warnings: missing file (2)')
  },
)

test('notices are shown, and neither fail it nor count', async () => {
  const app = deployed({ 'assets/app.scss': '@import "a"; @debug 1; @debug 2;', 'assets/_a.scss': 'p { top: 0 }' })
  await app.write()
  const [release] = app.log().releases
  const older = Array.from({ length: 30 }, (_, id) => ({ ...release, id: `${id}`, replacedAt: '2020-01-01' }))
  app.setLog({ version: 1, releases: [...older, release] })
  const { code, stdout, stderr } = await app.cli('write', '--strict')
  expect(code).toBe(0)
  expect(stderr.match(/^notice: .{1,12}/gm)).toEqual([
    'notice: Sass @import',
    'notice: 1',
    'notice: 2',
    'notice: the release ',
  ])
  expect(stdout).not.toContain('warning')
})

test("a plugin's warnings count under its name, unless it calls them notices", async () => {
  const warning = (problem) => ({ name: 'lint', transformFile: (_source, context) => void context.warn(problem) })
  await expect(deployed({}, { plugins: [warning('odd')] }).write({ strict: true })).rejects.toThrow('lint (1)')
  const app = deployed({}, { plugins: [warning({ message: 'slow', isNotice: true })] })
  expect((await app.write({ strict: true })).warnings).toMatchObject([{ message: 'slow' }])
})

test('a source that fails is an error too, unless --no-require-from says otherwise', async () => {
  const app = deployed()
  const flags = ['write', '--strict', '--from', 'nowhere']
  expect(await app.cli(...flags)).toMatchObject({ code: 1, stderr: expect.stringContaining('add --no-require-from') })
  expect(existsSync(app.out('manifest.json'))).toBe(false)
  expect(await app.cli(...flags, '--no-require-from')).toMatchObject({
    code: 0,
    stderr: expect.stringMatching(/^warning: there is no/),
  })
  expect((await deployed().write({ strict: true, from: '' })).changed).toBe(true)
})
