import { appendFileSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { installPeers, writeApp } from '../build/app.js'
import { writeFiles } from '../sources.js'
import { rootsIn, writePages } from './servers.js'

/** No module accepts this one, so both contenders must reload the page. A controller would be replaced in place. */
export const PLAIN_MODULE = 'assets/tables/settings.ts'

/** Writes the reference app with its page for each contender, and returns their folders. */
export async function writeApps(scratch) {
  const roots = rootsIn(scratch)
  for (const root of Object.values(roots)) {
    installPeers(root)
    writeApp(root, 200)
    writeFiles(root, { [PLAIN_MODULE]: 'export const pageSize: number = 20\n' })
    appendFileSync(join(root, 'assets/main.ts'), "import './tables/settings'\n")
    writePages(root)
  }
  // Files that changed within the last two seconds are read in full, which a real checkout's are not.
  await sleep(2000)
  return roots
}
