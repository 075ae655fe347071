// Installs the packages of test/package.json, unless they were installed from the same files already.
import { execSync } from 'node:child_process'
import { createHash } from 'node:crypto'
import { existsSync, readFileSync, writeFileSync } from 'node:fs'

process.chdir(import.meta.dirname)
const RECORD = 'node_modules/.installed-from'
const inputs = ['package.json', 'package-lock.json', '.npmrc'].map((file) => readFileSync(file))
const digest = createHash('sha256').update(Buffer.concat(inputs)).digest('hex')

if (!existsSync(RECORD) || readFileSync(RECORD, 'utf8') !== digest) {
  // `npm test` passes the outer project's folder down in the environment, and only --prefix overrides that.
  execSync('npm ci --prefix . --prefer-offline --no-audit --no-fund', { stdio: 'inherit' })
  writeFileSync(RECORD, digest)
}
