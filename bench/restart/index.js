import { writeApps } from '../development/app.js'
import { row, timeStart, timeVisit, withBrowser, withSites } from '../development/site.js'
import { report } from '../measure.js'

export async function run(scratch) {
  const roots = await writeApps(scratch)
  report('Restarts in Chromium', await withBrowser((browser) => compare(browser, roots)))
}

async function compare(browser, roots) {
  const start = (name) => timeVisit(browser, name, roots[name])
  // The first start fills the server's cache.
  for (const name of Object.keys(roots)) await start(name)
  return [
    await row("restart with the server's cache warm, and the browser's empty", 0.45, 7, start),
    await withSites(browser, roots, (sites) =>
      row('restart with both caches warm', 0.45, 7, (name) => restart(sites[name])),
    ),
  ]
}

/** The page is left meanwhile, so that the time does not depend on how often each client tries to reconnect. */
async function restart(site) {
  await site.page.goto('about:blank')
  await site.server.stop()
  return timeStart(site)
}
