import { createHash } from 'node:crypto'
import { readFileSync, statSync, truncateSync } from 'node:fs'
import { expect, test } from 'vitest'
import { LivePipeline } from '../../src/build/live.ts'
import { parseDirectives } from '../../src/graph/directives.ts'
import { parseInserts } from '../../src/graph/insert-comments.ts'
import { project } from '../support/project.ts'

const MB = 1024 * 1024
const numbered = (length, entry) => Object.fromEntries(Array.from({ length }, (_, index) => entry(index)))

test('a text source over 64 MB is refused by name', async () => {
  const app = project({ 'assets/app.js': '//= require lib/huge', 'assets/lib/huge.js': '' })
  truncateSync(app.path('assets/lib/huge.js'), 64 * MB + 1)
  expect(await app.failure()).toContain('assets/lib/huge.js is over 64 MB')
})

test('a chain of 10,000 requires builds', async () => {
  const chain = numbered(10_000, (n) => [`assets/lib/${n}.js`, `${n ? `//= require ./${n - 1}` : ''}\nlog(${n})`])
  const app = project({ ...chain, 'assets/app.js': '//= require lib/9999' }, { compress: false })
  expect(await app.run('app.js')).toEqual(Array.from({ length: 10_000 }, (_, n) => n))
})

test('a static file over 64 MB is published without being held in memory', async () => {
  const app = project({ 'assets/film.mp4': 'start' })
  truncateSync(app.path('assets/film.mp4'), 65 * MB)
  const { files } = await (await new LivePipeline({ root: app.root }, { mode: 'production' }).current()).build()
  expect([...files.values()]).toMatchObject([{ content: { path: app.path('assets/film.mp4') } }])

  await app.write()
  const written = app.path(`public/assets/${app.file('film.mp4')}`)
  expect(statSync(written).size).toBe(65 * MB)
  expect(createHash('sha256').update(readFileSync(written)).digest('hex')).toBe(
    app.manifest().assets['film.mp4'].checksum,
  )
})

test('imports that nest too deep are refused', async () => {
  const chain = numbered(300, (n) => [`assets/${n}.txt`, `# !import "${n + 1}"`])
  expect(await project(chain, { bundles: { 'all.txt': '0' } }).failure()).toContain('nested more than 200 deep')
})

test('imports that double at each level are refused', async () => {
  const chain = numbered(40, (n) => [`assets/${n}.txt`, n < 39 ? `# !import "${n + 1}"\n`.repeat(2) : 'x'.repeat(999)])
  expect(await project(chain, { bundles: { 'all.txt': '0' } }).failure()).toContain('over 64 MB with what it imports')
})

test.each([' ', '\n', '=', '= ', '/*', '/* ', '#', '### ', '<!--', '"', '\\', '/* !import "', "// !import '"])(
  'a long run of %j is read to its end',
  async (piece) => {
    for (const start of ['', '//', '/*', '//= require ', '// !import ']) {
      const text = `${start}${piece.repeat(100_000)}\n*/\ncode\n//= require last\n# !import "last"`
      expect(parseDirectives(text).at(-1)).toMatchObject({ args: ['last'], late: true })
      expect((await parseInserts(text, 'a.txt')).at(-1)).toMatchObject({ name: 'last' })
    }
  },
)
