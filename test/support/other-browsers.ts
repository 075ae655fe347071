import { execFileSync } from 'node:child_process'
import puppeteer from 'puppeteer-core'
import { afterAll, beforeAll, vi } from 'vitest'
import { freePort, startProgram } from './programs.ts'

/** Starts Firefox or WebKit for a group of tests, and returns its one tab: `goto(url)` and `evaluate(expression)`. */
export function useOtherBrowser(name) {
  const tab = {}
  beforeAll(async () => void Object.assign(tab, await { Firefox: startFirefox, WebKit: startWebKit }[name]()))
  afterAll(() => tab.close?.())
  return tab
}

async function startFirefox() {
  const browser = await puppeteer.launch({
    browser: 'firefox',
    executablePath: process.env.FIREFOX_BIN ?? execFileSync('which', ['firefox-esr'], { encoding: 'utf8' }).trim(),
    // Puppeteer turns off updates and telemetry. Without name lookups, nothing else reaches the vendor either.
    extraPrefsFirefox: { 'network.dns.disabled': true, 'network.proxy.type': 0, 'network.trr.mode': 5 },
  })
  const page = await browser.newPage()
  return { goto: (url) => page.goto(url), evaluate: (code) => page.evaluate(code), close: () => browser.close() }
}

/** WebKitGTK's small browser has no headless mode, and no background traffic. */
async function startWebKit() {
  const port = await freePort()
  const driver = ['xvfb-run', '--auto-servernum', 'WebKitWebDriver', '--host=127.0.0.1', `--port=${port}`]
  const stop = await startProgram(driver, port, { WEBKIT_DISABLE_COMPOSITING_MODE: '1', NO_AT_BRIDGE: '1' })
  const command = async (path, body, method = 'POST') => {
    const { value } = await (
      await fetch(`http://127.0.0.1:${port}${path}`, { method, body: JSON.stringify(body) })
    ).json()
    if (value?.error) throw new Error(`${value.error}: ${value.message}`)
    return value
  }
  const { sessionId } = await command('/session', { capabilities: {} }).catch((error) =>
    stop().then(() => Promise.reject(error)),
  )
  const evaluate = (code) => command(`/session/${sessionId}/execute/sync`, { script: `return (${code})`, args: [] })
  return {
    async goto(url) {
      await command(`/session/${sessionId}/url`, { url })
      // So that a page without its scripts is the page's fault, and never an early answer of the driver's.
      await vi.waitUntil(() => evaluate('document.readyState === "complete"'), { timeout: 30_000 })
    },
    evaluate,
    close: () => command(`/session/${sessionId}`, undefined, 'DELETE').finally(stop),
  }
}
