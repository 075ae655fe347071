import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'

const KEY = `-----BEGIN PRIVATE KEY-----\n${'A'.repeat(64)}\n-----END PRIVATE KEY-----`
const inAssets = (names) => Object.fromEntries(names.map((name) => [`assets/${name}`, 'text']))
const published = async (app) => {
  await app.write()
  return Object.keys(app.manifest().assets)
}

test('what is not meant for browsers is skipped, and one warning lists it', async () => {
  const names =
    'key.pem certs/TLS.KEY id_rsa prod.env env.production credentials.json db.sqlite db.sqlite3-wal dump.sql.gz app.js.orig logo.png.bak debug.log mail.hbs page.njk index.php App.vue a.styl Dockerfile'.split(
      ' ',
    )
  const disguised = {
    'assets/notes.txt': KEY,
    'assets/account.json': JSON.stringify({ private_key: KEY }),
    'assets/store': 'SQLite format 3\0',
  }
  const app = project({ ...inAssets([...names, 'logo.png']), ...disguised })
  const { warnings } = await app.write()
  expect(Object.keys(app.manifest().assets)).toEqual(['logo.png'])
  expect(warnings).toHaveLength(1)
  for (const path of [...Object.keys(inAssets(names)), ...Object.keys(disguised)])
    expect(warnings[0].message).toContain(path)
})

test('ordinary downloads stay published', async () => {
  const names =
    'LICENSE a.csv a.glb a.json a.pdf a.wasm a.zip env.svg key.png keys.json robots.txt secret-santa.pdf'.split(' ')
  const app = project({ ...inAssets(names), 'assets/z.html': '<pre>-----BEGIN PRIVATE KEY-----\n...</pre>' })
  expect(await published(app)).toEqual([...names, 'z.html'])
})

test.each([
  [
    ['...', 'files/key.pem'],
    ['files/a.pdf', 'files/key.pem', 'logo.png'],
  ],
  [['files/*.pem'], ['files/key.pem']],
  [['files/**'], ['files/a.pdf']],
  [['files'], ['files/a.pdf']],
])('static: %j publishes %j', async (entries, names) => {
  expect(await published(project(inAssets(['files/key.pem', 'files/a.pdf', 'logo.png']), { static: entries }))).toEqual(
    names,
  )
})

test('an exclusion drops a default, and the warning about it', async () => {
  const app = project(inAssets(['key.pem', 'a.png', 'b.png']), { static: ['...', '!key.pem', '!b.png'] })
  expect((await app.write()).warnings).toEqual([])
  expect(Object.keys(app.manifest().assets)).toEqual(['a.png'])
})

test.each(['//= link_tree ./files', 'log(new URL("./files/" + name, import.meta.url))'])(
  '%s does not sweep up a key',
  async (code) => {
    const app = project({ ...inAssets(['files/key.pem', 'files/a.pdf']), 'assets/app.js': code }, { static: [] })
    expect(await published(app)).toEqual(['app.js', 'files/a.pdf'])
  },
)

test('a bundle can be added to the default ones', async () => {
  const files = { 'assets/app.js': 'a()', 'assets/b.js': 'b()', 'assets/admin/c.js': 'c()' }
  const app = project(files, { bundles: { '...': true, 'admin.js': 'admin/*', 'b.js': ['app', 'b'] } })
  expect(await published(app)).toEqual(['admin.js', 'app.js', 'b.js'])
  expect(app.read('b.js')).toContain('a()')
})

const wholeProject = {
  'server.js': 'listen()',
  'package.json': '{}',
  'data/users.csv': '',
  'img/a.png': '',
  'a.woff2': '',
  'assets/app.js': 'a()',
  'assets/b.pdf': '',
}

test.each([
  [['.'], ['a.woff2', 'img/a.png']],
  [
    ['assets', '.'],
    ['a.woff2', 'app.js', 'b.pdf', 'img/a.png'],
  ],
])('with paths: %j, only media are published from the root', async (paths, names) => {
  const app = project(wholeProject, { paths })
  expect((await app.write()).warnings).toMatchObject([{ message: expect.stringContaining('whole project') }])
  expect(Object.keys(app.manifest().assets)).toEqual(names)
})

describe.each(['development', 'production'])('in %s', (mode) => {
  test('a skipped file is not served, and a template that asks for it is told why', async () => {
    const { server, get } = await project(inAssets(['key.pem', 'a.png'])).serve(mode)
    expect((await get('/assets/key.pem')).status).toBe(404)
    expect(() => server.assets.path('key.pem')).toThrow(/not published, because it looks like a key.*"static"/)
  })
})

test('development also knows the reasons that a name does not show', async () => {
  const { server } = await project({ ...wholeProject, 'assets/notes.txt': KEY }, { paths: ['assets', '.'] }).serve(
    'development',
  )
  expect(() => server.assets.path('notes.txt')).toThrow('looks like a private key')
  expect(() => server.assets.path('data/users.csv')).toThrow("in the project's root")
})

test.each([
  [
    '.env',
    { '.env': Buffer.from('A=1\nPASSWORD=hunter2\xe9', 'latin1'), 'assets/app.js': 'export default import.meta.env' },
  ],
  [
    '.env.development.local',
    {
      '.env.development.local': Buffer.from('A=hunter2\xe9', 'latin1'),
      'assets/app.js': 'import "../.env.development.local?raw"',
    },
  ],
  ['secrets.json', { 'secrets.json': '{ "password": hunter2 }', 'assets/app.js': 'import "../secrets.json"' }],
  ['.aws/keys.json', { '.aws/keys.json': '{\n"a": "hunter2",\n"b" }', 'assets/app.js': 'import "../.aws/keys.json"' }],
  [
    'secrets.json',
    { 'secrets.json': '{ "a": hunter2 }', 'assets.config.mjs': 'import "./secrets.json"\nexport default {}' },
  ],
])('an error in %s shows no excerpt, in the terminal or the overlay', async (name, files) => {
  const app = project(files)
  const message = await app.failure()
  expect(message).toContain(name)
  expect(message).not.toContain('hunter2')
  const page = await app.serve('development').then(({ text }) => text('/'), String)
  expect(page).toContain(name)
  expect(page).not.toContain('hunter2')
})
