import { spawnSync } from 'node:child_process'
import { appendFileSync, readdirSync, readFileSync, rmSync, statSync, utimesSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { brotliCompressSync } from 'node:zlib'
import { inTurn, median, report } from '../measure.js'
import { command, peakMemory, timed } from '../process.js'
import { addPlugins, installPeers, writeApp } from './app.js'

const OUTPUTS = [
  'public',
  'dist',
  'node_modules/.cache',
  'node_modules/.vite-temp',
  'sprockets-cache',
  'sprockets-out',
  'tmp',
]
const OURS = [process.execPath, [command, 'write']]
const VITE = [process.execPath, ['node_modules/vite/bin/vite.js', 'build']]
const VITE_COMPRESSING = [process.execPath, [...VITE[1], '--config', 'compressing.config.js']]
const SPROCKETS = ['ruby', ['sprockets.rb']]
const configured = (name) => [process.execPath, [command, 'write', '--config', `${name}.config.mjs`]]

export async function run(root) {
  if (spawnSync('ruby', ['-e', 'require "sprockets"']).status !== 0)
    throw new Error('This needs Sprockets: apt-get install ruby-sprockets')
  installPeers(root)
  writeApp(root, 200)
  // Files that changed within the last two seconds are read in full, which a real checkout's are not.
  await sleep(2000)

  let edits = 0
  const wipe = () => {
    for (const folder of OUTPUTS) rmSync(join(root, folder), { recursive: true, force: true })
  }
  const edit = () => appendFileSync(join(root, 'assets/lists/list7.js'), `window.edit = ${edits++};\n`)
  const buildCold = () => {
    wipe()
    timed(...OURS, { cwd: root })
  }
  // A checkout and an install give every file a new change time, which is all that the cache can tell of them.
  const checkOut = () => {
    buildCold()
    rmSync(join(root, 'public'), { recursive: true })
    const now = new Date()
    for (const name of readdirSync(root, { recursive: true })) utimesSync(join(root, name), now, now)
  }
  const compare = async (rounds, prepare, contenders, measure = timed) => {
    if (prepare !== wipe) for (const contender of contenders) timed(...contender, { cwd: root })
    const turn = (contender) => () => {
      prepare?.()
      return measure(...contender, { cwd: root })
    }
    const results = await inTurn(rounds, { ...contenders.map(turn) })
    return Object.values(results).map((list) => [median(list), measure === timed ? 'ms' : 'MB'])
  }
  const row = (work, [ours, theirs], peer, most) => [work, ours, peer, theirs, { most }]

  const cold = await compare(9, wipe, [OURS, VITE])
  const memory = await compare(3, wipe, [OURS, VITE], peakMemory)
  const rows = [
    row('cold build', cold, 'Vite', 0.75),
    row('one classic file edited', await compare(7, edit, [OURS, VITE]), 'Vite', 0.2),
    row('nothing changed, directly after the cold build', await compare(7, buildCold, [OURS, VITE]), 'Vite', 0.12),
    row(
      'nothing changed, with another cacheDir',
      await compare(7, undefined, [configured('moved'), VITE]),
      'Vite',
      0.12,
    ),
    row('as in CI: new files, the cache, no outDir', await compare(5, checkOut, [OURS, VITE]), 'Vite', 0.2),
    row('peak memory, cold', memory, 'Vite', 1),
  ]
  wipe()
  for (const contender of [OURS, VITE]) timed(...contender, { cwd: root })
  const sent = (pick) => ['public/assets', 'dist/assets'].map((folder) => [brotliSize(join(root, folder), pick), 'kB'])
  rows.push(
    row('brotli bytes of the module entry and its chunks', sent(/^(?!(vite-)?classic).*\.js$/), 'Vite', 1.01),
    row('brotli bytes of the CSS', sent(/\.css$/), 'Vite', 1.03),
    row(
      'cold, default config: compression, no maps',
      await compare(5, wipe, [configured('default'), VITE_COMPRESSING]),
      'Vite with vite-plugin-compression2',
      0.8,
    ),
  )
  wipe()
  for (const prepare of [undefined, edit]) {
    prepare?.()
    timed(...configured('default'), { cwd: root })
  }
  rows.push(
    row('download of the classic bundle after an edit', deltaSizes(join(root, 'public/assets')), 'its brotli copy'),
  )
  for (const [work, prepare] of [['cold', wipe], ['one file edited', edit], ['nothing changed']]) {
    rows.push(
      row(
        `classic bundle alone, ${work}`,
        await compare(3, prepare, [configured('classic'), SPROCKETS]),
        'Sprockets with terser',
      ),
    )
  }
  writeApp(root, 2000)
  rows.push(
    row("ten times the app's files, cold", [...(await compare(3, wipe, [OURS])), cold[0]], 'the reference app', 10),
    row(
      "ten times the app's files, memory",
      [...(await compare(1, wipe, [OURS], peakMemory)), memory[0]],
      'the reference app',
      10,
    ),
  )
  // The larger app's files stay on disk, so this app gets a folder of its own.
  const withPlugins = join(root, 'with-plugins')
  installPeers(withPlugins)
  writeApp(withPlugins, 200)
  addPlugins(withPlugins)
  const viteWithVue = [process.execPath, [...VITE[1], '--config', 'vite-vue.config.js']]
  const inFolder = (program, args) => timed(program, args, { cwd: withPlugins })
  for (const contender of [configured('vue'), viteWithVue]) inFolder(...contender)
  const times = await inTurn(7, { ours: () => inFolder(...configured('vue')), vite: () => inFolder(...viteWithVue) })
  const medians = Object.values(times).map((list) => [median(list), 'ms'])
  rows.push(row('nothing changed, with Autoprefixer and the Vue plugin', medians, 'Vite with both'))
  report('Building', rows)
}

function brotliSize(folder, pick) {
  const names = readdirSync(folder, { recursive: true }).filter((name) => pick.test(name))
  return names.reduce((sum, name) => sum + brotliCompressSync(readFileSync(join(folder, name))).length, 0) / 1000
}

function deltaSizes(folder) {
  const delta = readdirSync(folder).find((name) => name.endsWith('.dcz'))
  return [delta, delta.replace(/\w+\.dcz$/, 'br')].map((name) => [statSync(join(folder, name)).size, 'B'])
}
