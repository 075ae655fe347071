import { expect, test } from 'vitest'
import { moduleApp, runInDevelopment, runModule } from '../support/modules.ts'
import { seeded } from '../support/random.ts'

const COUNT = 9

/** Modules of the app and of packages, which log as they run. A graph has either cycles or top-level awaits. */
function randomGraph(random) {
  const hasCycles = random(2) === 0
  const kinds = Array.from({ length: COUNT }, (_, index) =>
    index === 0 ? 'app' : ['app', 'app', 'app', 'es', 'cjs'][random(5)],
  )
  const files = {}
  for (const [index, kind] of kinds.entries()) {
    const targets = [...new Set([0, 1, 2].map(() => 1 + random(COUNT - 1)))].filter((other) => {
      if (kind !== 'app') return other > index && kinds[other] === 'cjs'
      return other > index || (hasCycles && other !== index)
    })
    const lines = targets.map((other) => {
      const from = JSON.stringify(kinds[other] === 'app' ? `${index === 0 ? './l' : '.'}/m${other}` : `p${other}`)
      if (kind === 'cjs') return `require(${from})`
      return [
        `import ${from}`,
        `import { value as v${other} } from ${from}; globalThis.later = () => v${other}`,
        `import * as n${other} from ${from}; globalThis.later = () => n${other}`,
        `export { value as v${other} } from ${from}`,
      ][random(4)]
    })
    if (kind !== 'cjs' && !hasCycles && random(4) === 0)
      lines.push(`log("${index} waits"); await new Promise(setImmediate)`)
    lines.push(`log(${index})`, kind === 'cjs' ? 'exports.value = 1' : 'export const value = 1')
    const path = kind === 'app' ? `assets/${index === 0 ? 'app' : `l/m${index}`}.js` : `node_modules/p${index}/index.js`
    files[path] = lines.join('\n')
  }
  return files
}

test('seeded graphs run in the same order in development and in production', async () => {
  const random = seeded(Number(process.env.SEED ?? 1))
  for (let step = 0; step < Number(process.env.STEPS ?? 30); step++) {
    const files = randomGraph(random)
    const app = moduleApp(files)
    expect(await runInDevelopment(app), JSON.stringify(files, null, 1)).toEqual({
      logged: await runModule(app),
      warnings: [],
    })
  }
})
