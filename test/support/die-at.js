// Preloaded into a command. It sends its own process SIGKILL at the DIE_AT-th change to outDir, halfway through a write.
import fs from 'node:fs'
import { syncBuiltinESMExports } from 'node:module'

let left = Number(process.env.DIE_AT)
for (const name of ['writeFileSync', 'renameSync', 'mkdirSync', 'rmSync', 'copyFileSync']) {
  const real = fs[name]
  fs[name] = (path, ...rest) => {
    if (String(path).includes('public') && --left === 0) {
      if (name === 'writeFileSync') real(path, rest[0].slice(0, rest[0].length >> 1))
      process.kill(process.pid, 'SIGKILL')
    }
    return real(path, ...rest)
  }
}
syncBuiltinESMExports()
