import { appendFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { installPeers, writeApp } from '../build/app.js'
import { CACHES, rootsIn, writePages } from '../development/servers.js'
import { logged, row, timeSave, withBrowser, withSites } from '../development/site.js'
import { report } from '../measure.js'
import { writeFiles } from '../sources.js'
import { CASES, viteConfig } from './cases.js'

const EDITS = 25

export async function run(scratch) {
  const roots = rootsIn(scratch)
  for (const root of Object.values(roots)) installPeers(root)
  const rows = []
  await withBrowser(async (browser) => {
    for (const each of CASES) {
      for (const root of Object.values(roots)) writeCase(root, each)
      // Files that changed within the last two seconds are read in full, which a real checkout's are not.
      await sleep(2000)
      rows.push(await withSites(browser, roots, (sites) => compare(sites, each)))
    }
  })
  report('Hot replacement in Chromium', rows)
}

function writeCase(root, { modules, files, edited, source }) {
  const remove = (...names) => {
    for (const name of names) rmSync(join(root, name), { recursive: true, force: true })
  }
  remove('assets', ...CACHES)
  writeApp(root, modules)
  // Vite's server would not load the classic bundle, so ours does not get it either.
  remove('assets/classic.js', 'assets/lists')
  writeFiles(root, { 'vite.config.js': viteConfig(), ...files, [edited]: source('first') })
  appendFileSync(join(root, 'assets/main.ts'), "import './hot/start'\n")
  writePages(root)
}

async function compare(sites, { work, edited, source, hasCounter }) {
  const counting = hasCounter ? Object.values(sites) : []
  for (const { page } of counting) await page.click('button')
  const result = await row(work, 1, EDITS, (name, round) =>
    timeSave(sites[name], {
      save: () => writeFiles(sites[name].root, { [edited]: source(`edit ${round}`) }),
      waitForEffect: () => logged(sites[name].page, `edit ${round}`),
    }),
  )
  for (const { name, page } of counting) {
    if ((await page.innerText('button')) !== '1') throw new Error(`The component of ${name} has lost its state.`)
  }
  return result
}
