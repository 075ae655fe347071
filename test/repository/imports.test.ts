import { readFileSync } from 'node:fs'
import { posix } from 'node:path'
import fastGlob from 'fast-glob'
import { expect, test } from 'vitest'
import { checkout } from '../support/project.ts'

// A folder may import those before it.
const LAYERS = [
  'helpers',
  'base',
  'api',
  'config',
  'files',
  'resolve',
  'source-maps',
  'core',
  'cache',
  'plugin-host',
  'graph',
  'bundlers',
  'languages',
  'build',
  'release',
  'server',
  'runtime',
  'commands',
  'cli',
  'plugins',
]
// These two are written against the public interface, as a user's plugin is.
const PUBLIC_ONLY = ['languages', 'plugins']
const PUBLIC = ['helpers', 'base', 'api']

const layerOf = (file) => file.replace(/^src\//, '').split('/')[0]
const files = fastGlob.sync('{src/*,helpers}/**/*.ts', { cwd: checkout })
const textOf = (file) => readFileSync(posix.join(checkout, file), 'utf8')
const imports = files.flatMap((file) =>
  [...textOf(file).matchAll(/(?:from |import\()'(\.[^']+\.ts)'/g)].map(([, path]) => ({
    file,
    target: posix.join(posix.dirname(file), path),
  })),
)

function isAllowed(from, to) {
  if (from === to) return true
  if (PUBLIC_ONLY.includes(from)) return PUBLIC.includes(to)
  if (to === 'languages') return from === 'build'
  if (to === 'cache' && ['plugin-host', 'graph', 'bundlers'].includes(from)) return false
  return LAYERS.includes(to) && LAYERS.indexOf(to) < LAYERS.indexOf(from)
}

test('every folder has a place in the order', () => {
  expect([...new Set(files.map(layerOf))].sort()).toEqual(LAYERS.toSorted())
})

test('imports run one way, types included', () => {
  expect(imports.length).toBeGreaterThan(500)
  expect(imports.filter(({ file, target }) => !isAllowed(layerOf(file), layerOf(target)))).toEqual([])
})

test('only entry points lie directly in src/', () => {
  expect(fastGlob.sync('src/*', { cwd: checkout })).toEqual(['src/express.ts', 'src/hono.ts', 'src/index.ts'])
})

test('only the adapters know a framework', () => {
  const knowing = files.filter((file) =>
    /(from |import\()'(fastify|express|hono|@fastify\/static)\b/.test(textOf(file)),
  )
  const folders = knowing.filter((file) => layerOf(file) === 'server').map((file) => posix.dirname(file))
  expect([...new Set(folders)].sort()).toEqual(['src/server/adapters/fastify', 'src/server/adapters/hono'])
})

test('only the plugin host calls hooks', () => {
  const hooks = 'transformFile|transformStatic|plan|buildStart|fileWritten|buildEnd|close'
  const call = new RegExp(`\\bplugin(\\.(${hooks})|\\[\\w+\\])(\\?\\.)?\\(|\\bcompiler\\??\\.compile\\(`)
  expect([...new Set(files.filter((file) => call.test(textOf(file))).map(layerOf))]).toEqual(['plugin-host'])
})

test("only one file loads Rolldown's native binding", () => {
  const loading = /^import (?!type ).* from 'rolldown(?!\/filter')|import\('rolldown/m
  expect(files.filter((file) => loading.test(textOf(file)))).toEqual(['src/base/rolldown.ts'])
})

test('no files import each other in a cycle, types included', () => {
  const targets = new Map(files.map((file) => [file, []]))
  for (const { file, target } of imports) targets.get(file).push(target)
  const leadsTo = (start, goal) => {
    const reached = new Set([start])
    for (const file of reached) for (const target of targets.get(file) ?? []) reached.add(target)
    return reached.has(goal)
  }
  expect(imports.filter(({ file, target }) => leadsTo(target, file))).toEqual([])
})
