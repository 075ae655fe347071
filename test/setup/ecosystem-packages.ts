// Global setup: installs the packages of test/ecosystem/. They are large, so only a run that needs them does this.
import { execFileSync } from 'node:child_process'
import { join } from 'node:path'

export default function installEcosystem() {
  const tests = join(import.meta.dirname, '..')
  execFileSync(process.execPath, [join(tests, 'install.js'), join(tests, 'ecosystem')], { stdio: 'inherit' })
}
