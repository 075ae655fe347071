// Compiles the package into dist/, from scratch so that a deleted source leaves nothing behind.
import { execFileSync } from 'node:child_process'
import { chmodSync, rmSync } from 'node:fs'

rmSync('dist', { recursive: true, force: true })
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' })
chmodSync('dist/src/cli/main.js', 0o755)
