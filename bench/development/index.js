import { appendFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { report } from '../measure.js'
import { PLAIN_MODULE, writeApps } from './app.js'
import { CACHES } from './servers.js'
import { logged, row, timeSave, timeVisit, withBrowser, withSites } from './site.js'

export async function run(scratch) {
  const roots = await writeApps(scratch)
  report('Development in Chromium', await withBrowser((browser) => compare(browser, roots)))
}

async function compare(browser, roots) {
  const cold = await row('cold start', 0.8, 7, (name) => {
    for (const folder of CACHES) rmSync(join(roots[name], folder), { recursive: true, force: true })
    return timeVisit(browser, name, roots[name])
  })
  return withSites(browser, roots, async (sites) => [
    cold,
    await row('an edit that needs a reload', 0.6, 15, (name, round) => editModule(sites[name], round)),
    await row('edit the Sass entry', 1, 9, (name, round) => editSass(sites[name], round)),
  ])
}

function editModule(site, round) {
  return timeSave(site, {
    save: () => appendFileSync(join(site.root, PLAIN_MODULE), `console.log('edit ${round}')\n`),
    waitForEffect: () => logged(site.page, `edit ${round}`),
    reloads: true,
  })
}

function editSass(site, round) {
  const applies = (value) => getComputedStyle(document.documentElement).getPropertyValue('--edit') === value
  return timeSave(site, {
    save: () => appendFileSync(join(site.root, 'assets/theme.scss'), `:root { --edit: ${round}; }\n`),
    waitForEffect: () => site.page.waitForFunction(applies, String(round), { polling: 10 }),
  })
}
