// A contender's server with its page open in Chromium, and the timing of a save.
import { setTimeout as sleep } from 'node:timers/promises'
import { chromium } from 'playwright-core'
import { inTurn, median } from '../measure.js'
import { freePort, SERVERS, startServer } from './servers.js'

// Without these, Chromium calls its vendor's servers at every start.
const FLAGS = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-gpu']
/** Lets the last turn's work end. */
const REST_MS = 700
/** An update in place leaves little work behind, and its short times need many turns. */
const HOT_REST_MS = 300
/** The first load of 2,000 modules takes longer than Playwright waits by default. */
const TIMEOUT_MS = 180_000

export async function withBrowser(use) {
  const browser = await chromium.launch({ executablePath: process.env.CHROME_BIN ?? '/usr/bin/chromium', args: FLAGS })
  try {
    return await use(browser)
  } finally {
    await browser.close()
  }
}

/** Keeps each contender's site open while `use` runs. `roots` has each contender's folder. */
export async function withSites(browser, roots, use) {
  const sites = {}
  try {
    for (const [name, root] of Object.entries(roots)) sites[name] = await openSite(browser, name, root)
    return await use(sites)
  } finally {
    for (const site of Object.values(sites)) await site.close()
  }
}

/** A row of the report, with the medians of `measure(name, round)`. `most` is the target for their ratio. */
export async function row(work, most, rounds, measure) {
  const turns = Object.fromEntries(Object.keys(SERVERS).map((name) => [name, (round) => measure(name, round)]))
  const [ours, theirs] = Object.values(await inTurn(rounds, turns)).map((times) => [median(times), 'ms'])
  return [work, ours, 'Vite', theirs, { most }]
}

/** As `timeStart`, for a site that is closed again. */
export async function timeVisit(browser, name, root) {
  const site = await openSite(browser, name, root)
  await site.close()
  return site.time
}

/** Starts a server, and opens its page in a browser with an empty cache. */
async function openSite(browser, name, root) {
  const site = { name, root, page: await browser.newPage(), port: await freePort() }
  site.page.setDefaultTimeout(TIMEOUT_MS)
  site.close = () => site.page.close().finally(() => site.server?.stop())
  try {
    site.time = await timeStart(site)
  } catch (error) {
    await site.close()
    throw error
  }
  return site
}

/** The time from the start of the process until the browser has run the entry, with its styles. */
export async function timeStart(site) {
  await sleep(REST_MS)
  const started = performance.now()
  site.server = await startServer(site.name, site.root, site.port)
  await Promise.all([logged(site.page, 'ready #6741d9'), site.page.goto(`http://127.0.0.1:${site.port}/`)])
  return performance.now() - started
}

/** The time from `save()` until `waitForEffect()` resolves. Throws unless the page reloads exactly if `reloads` is set. */
export async function timeSave({ name, page }, { save, waitForEffect, reloads = false }) {
  const rest = () => sleep((reloads ? REST_MS : HOT_REST_MS) / 2)
  await page.evaluate('window.isSameDocument = true')
  const effect = waitForEffect()
  await rest()
  const started = performance.now()
  save()
  await effect
  const time = performance.now() - started
  // A reload may also follow the update.
  await rest()
  const hasReloaded = !(await page.evaluate('window.isSameDocument'))
  if (hasReloaded !== reloads) throw new Error(`The page of ${name} ${reloads ? 'did not reload' : 'has reloaded'}.`)
  return time
}

export function logged(page, text) {
  return page.waitForEvent('console', (message) => message.text() === text)
}
