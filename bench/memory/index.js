import { execFileSync } from 'node:child_process'
import { mkdirSync, rmSync, symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { fileURLToPath } from 'node:url'
import { installPeers } from '../build/app.js'
import { inTurn, median, report } from '../measure.js'
import { command, peakMemory } from '../process.js'
import { writeIcons, writePhotos, writeScript } from './inputs.js'

const DEVELOPMENT = [fileURLToPath(new URL('visit.js', import.meta.url))]

const EDITING = ['--expose-gc', fileURLToPath(new URL('edit.js', import.meta.url))]

export async function run(scratch) {
  installPeers(join(scratch, 'peers'))
  const vite = [join(scratch, 'peers/node_modules/vite/bin/vite.js'), 'build']

  /** Each of `works` is `[name, our arguments, whether to start cold, limit in MB]`. Vite always builds from nothing. */
  const compare = async (writeInput, works) => {
    const root = join(scratch, 'project')
    writeInput(root)
    symlinkSync(join(scratch, 'peers/node_modules'), join(root, 'node_modules'))
    await sleep(2000)
    const measure = (args, isCold) => () => {
      for (const folder of isCold ? ['public', 'node_modules/.cache'] : [])
        rmSync(join(root, folder), { recursive: true, force: true })
      return peakMemory(process.execPath, args, { cwd: root })
    }
    const contenders = [...works.map(([, args, isCold]) => measure(args, isCold)), measure(vite, false)]
    const peaks = Object.values(await inTurn(1, { ...contenders })).map((list) => [median(list), 'MB'])
    rmSync(root, { recursive: true })
    return works.map(([work, , , limit], index) => [work, peaks[index], 'Vite, building', peaks.at(-1), { limit }])
  }

  const editing = join(scratch, 'editing')
  mkdirSync(editing)
  const [early, late] = JSON.parse(execFileSync(process.execPath, EDITING, { cwd: editing }))

  const write = [command, 'write']
  report('Memory', [
    ["a development server's heap after 300 edits", [late, 'MB'], 'after 50', [early, 'MB'], { most: 1.1 }],
    ...(await compare(writeIcons, [['5,000 small SVGs', write, true, 300]])),
    ...(await compare(writePhotos, [
      ['300 photos of 2 MB, cold', write, true, 200],
      ['300 photos of 2 MB, unchanged', write, false, 200],
      ['300 photos of 2 MB, served in development', DEVELOPMENT, true, 200],
    ])),
    ...(await compare((root) => writeScript(root, 20), [['one script of 20 MB', write, true, 850]])),
    ...(await compare((root) => writeScript(root, 64), [['one script of 64 MB, the limit', write, true, 4000]])),
  ])
}
