// `npm run bench` runs all benchmarks; `npm run bench -- serving` runs one.
import { mkdtempSync, realpathSync, rmSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { machine } from './measure.js'

const ALL = ['build', 'development', 'hot', 'loop', 'memory', 'pages', 'releases', 'restart', 'runtime', 'serving']
const chosen = process.argv.length > 2 ? process.argv.slice(2) : ALL
if (!chosen.every((name) => ALL.includes(name))) throw new Error(`The benchmarks are ${ALL.join(', ')}.`)

// Where this is set, every Node process spends its first tens of milliseconds on certificates.
delete process.env.NODE_EXTRA_CA_CERTS

console.log(machine())
for (const name of chosen) {
  const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'assets-bench-')))
  try {
    await (await import(`./${name}/index.js`)).run(scratch)
  } finally {
    rmSync(scratch, { recursive: true, force: true })
  }
}
