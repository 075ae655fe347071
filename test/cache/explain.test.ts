import { expect, test, vi } from 'vitest'
import { project } from '../support/project.ts'

const FILES = {
  'assets/app.js': '//= require_tree ./lib',
  'assets/lib/a.js': 'log("a")',
  'assets/main.js': 'log(import.meta.env.PUBLIC_NAME)',
  'assets/app.scss': '@use "parts/head";',
  'assets/parts/_head.scss': 'h1 { background: url(../dot.svg) }',
  'assets/dot.svg': '<svg/>',
}

async function reasons(app, options = {}) {
  const { assets } = await app.write({ explain: true, ...options })
  return Object.fromEntries(assets.filter(({ reason }) => reason).map(({ name, reason }) => [name, reason]))
}

test.each([
  ['no change', () => {}, {}],
  ['an edit', (app) => app.edit({ 'assets/lib/a.js': 'log("A")' }), { 'app.js': 'assets/lib/a.js changed' }],
  [
    'a new file',
    (app) => app.edit({ 'assets/lib/b.js': '' }),
    { 'app.js': 'a file in assets/lib/ was added or removed' },
  ],
  [
    'an edit to a partial',
    (app) => app.edit({ 'assets/parts/_head.scss': 'h1 { top: 0 }' }),
    { 'app.css': 'assets/parts/_head.scss changed' },
  ],
  [
    'a new image',
    (app) => app.edit({ 'assets/dot.svg': '<svg id="a"/>' }),
    { 'app.css': 'it refers to assets/dot.svg, which changed', 'dot.svg': 'it is new or changed' },
  ],
  ['a new variable', () => vi.stubEnv('PUBLIC_NAME', 'a'), { 'main.js': 'a public environment variable changed' }],
  [
    'a new setting',
    (app) => Object.assign(app.config, { salt: 1 }),
    {
      'app.css': 'it refers to assets/dot.svg, which changed',
      'app.js': `the config's "salt" changed`,
      'main.js': `the config's "salt" changed`,
    },
  ],
])('after %s, a write says what was built again and why', async (_name, change, expected) => {
  const app = project(FILES, { compress: false })
  await app.write()
  change(app)
  expect(await reasons(app)).toEqual(expected)
})

test('it tells an empty cache from one that is turned off', async () => {
  const app = project({ 'assets/app.js': 'log(1)' })
  expect(await reasons(app, { cache: false })).toEqual({ 'app.js': 'the cache is turned off' })
  expect(await reasons(app)).toEqual({ 'app.js': 'the cache has no build of it with these files and options' })
})

test('it names the code that keeps each asset out of the cache', async () => {
  const app = project(
    {
      ...FILES,
      'assets/time.js.eta': 'log(<%= Date.now() %>)',
      'postcss.config.cjs': 'module.exports = { plugins: [] }',
    },
    {
      compress: false,
      plugins: [{ name: 'mine', cacheKey: 1, include: 'lib/**', transformFile() {} }],
      rolldown: { plugins: [{ name: 'theirs', transform() {} }] },
    },
  )
  const { assets } = await app.write({ explain: true })
  expect(Object.fromEntries(assets.map(({ name, userCode }) => [name, userCode]))).toEqual({
    'app.css': ['plugin "postcss"'],
    'app.js': ['plugin "mine"'],
    'dot.svg': undefined,
    'main.js': ['Rolldown plugin "theirs"'],
    'time.js': ['plugin "eta"'],
  })
})
