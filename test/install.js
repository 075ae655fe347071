// Installs the packages of a folder's package.json, unless they were installed from the same files already.
// The folder is the argument, or else test/.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

process.chdir(process.argv[2] ?? import.meta.dirname)
const RECORD = 'node_modules/.installed-from'
const inputs = ['package.json', 'package-lock.json', '.npmrc'].map((file) => readFileSync(file))
const digest = createHash('sha256').update(Buffer.concat(inputs)).digest('hex')

if (!existsSync(RECORD) || readFileSync(RECORD, 'utf8') !== digest) {
  // `npm test` passes the outer project's folder down in the environment, and only --prefix overrides that.
  execSync('npm ci --prefix . --prefer-offline --no-audit --no-fund', { stdio: 'inherit' })
  writeFileSync(RECORD, digest)
}
