import { appendFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { setTimeout as sleep } from 'node:timers/promises'
import { chromium } from 'playwright-core'
import { installPeers, writeApp } from '../build/app.js'
import { inTurn, median, report } from '../measure.js'
import { freePort, SERVERS, startServer, writePages } from './servers.js'

const CACHES = ['node_modules/.cache', 'node_modules/.vite']
// Without these, Chromium calls its vendor's servers at every start.
const FLAGS = ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-gpu']
/** Lets the last turn's work end. */
const REST_MS = 700

export async function run(scratch) {
  // Each contender has a copy of the app, or it would react to the other's edits.
  const roots = Object.fromEntries(Object.keys(SERVERS).map((name) => [name, join(scratch, name)]))
  for (const root of Object.values(roots)) {
    installPeers(root)
    writeApp(root, 200)
    writePages(root)
  }
  await sleep(2000)
  const browser = await chromium.launch({ executablePath: process.env.CHROME_BIN ?? '/usr/bin/chromium', args: FLAGS })
  try {
    report('Development in Chromium', await compare(browser, roots))
  } finally {
    await browser.close()
  }
}

export async function compare(browser, roots) {
  const row = async (work, most, rounds, measure) => {
    const turns = Object.fromEntries(Object.keys(roots).map((name) => [name, (round) => measure(name, round)]))
    const [ours, theirs] = Object.values(await inTurn(rounds, turns)).map((times) => [median(times), 'ms'])
    return [work, ours, 'Vite', theirs, { most }]
  }
  const start = async (name) => {
    const site = await openSite(browser, name, roots[name])
    await site.close()
    return site.time
  }
  const rows = [
    await row('cold start', 0.8, 7, (name) => {
      for (const folder of CACHES) rmSync(join(roots[name], folder), { recursive: true, force: true })
      return start(name)
    }),
    await row("restart with the server's cache warm, and the browser's empty", 0.45, 7, start),
  ]
  const sites = {}
  try {
    for (const [name, root] of Object.entries(roots)) sites[name] = await openSite(browser, name, root)
    rows.push(
      await row('restart with both caches warm', 0.45, 7, (name) => restart(sites[name])),
      await row('edit one module of 200', 0.8, 15, (name, round) => editModule(sites[name], round)),
      await row('edit the Sass entry', 1, 9, (name, round) => editSass(sites[name], round)),
    )
  } finally {
    for (const site of Object.values(sites)) await site.close()
  }
  return rows
}

/** Starts a server, and opens its page in a browser with an empty cache. */
async function openSite(browser, name, root) {
  const site = { name, root, page: await browser.newPage(), port: await freePort() }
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
async function timeStart(site) {
  await sleep(REST_MS)
  const started = performance.now()
  site.server = await startServer(site.name, site.root, site.port)
  await Promise.all([logged(site.page, 'ready #6741d9'), site.page.goto(`http://127.0.0.1:${site.port}/`)])
  return performance.now() - started
}

/** The page is left meanwhile, so that the time does not depend on how often each client tries to reconnect. */
async function restart(site) {
  await site.page.goto('about:blank')
  await site.server.stop()
  return timeStart(site)
}

function editModule({ page, root }, round) {
  return timeSave(join(root, `assets/tables/table${round * 13}.ts`), `console.log('edit ${round}')\n`, () =>
    logged(page, `edit ${round}`),
  )
}

function editSass({ page, root }, round) {
  const applies = (value) => getComputedStyle(document.documentElement).getPropertyValue('--edit') === value
  return timeSave(join(root, 'assets/theme.scss'), `:root { --edit: ${round}; }\n`, () =>
    page.waitForFunction(applies, String(round), { polling: 10 }),
  )
}

async function timeSave(path, addition, waitForEffect) {
  await sleep(REST_MS)
  const effect = waitForEffect()
  const started = performance.now()
  appendFileSync(path, addition)
  await effect
  return performance.now() - started
}

function logged(page, text) {
  return page.waitForEvent('console', (message) => message.text() === text)
}
