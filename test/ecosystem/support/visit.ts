import { once } from 'node:events'
import { createServer } from 'node:http'
import { setTimeout } from 'node:timers/promises'
import { inspect, isDeepStrictEqual } from 'node:util'
import type { Page } from 'playwright-core'
import { afterAll, beforeAll } from 'vitest'
import { useBrowser } from '../../support/browser.ts'
import type { Case } from './case.ts'

/** What a case's `check` may call. They are not globals, so they cannot stand in for a name that a package needs. */
const FUNCTIONS = `
  const find = (selector) => document.querySelector(selector)
  const count = (selector) => document.querySelectorAll(selector).length
  const text = (selector) => find(selector).textContent.trim()
  const style = (selector, property, pseudo) => getComputedStyle(find(selector), pseudo).getPropertyValue(property)
  const pixel = (selector, x, y) => [...find(selector).getContext('2d').getImageData(x, y, 1, 1).data]
  const loadedFonts = () => [...new Set(
    [...document.fonts].filter((font) => font.status === 'loaded').map((font) => font.family.replaceAll('"', '')),
  )].sort()
  const imageLoads = (url) => Object.assign(new Image(), { src: url.replace(/^.*?url\\("(.*?)"\\).*/, '$1') })
    .decode().then(() => true)
`

/** Gives a function that opens a case's page, and returns what is wrong with it. */
export function useVisits() {
  const visit = useBrowser()
  // The browser sends each request for another origin here, from workers and sockets too, and gets no further.
  const proxy = createServer((request) => request.socket.destroy())
  beforeAll(() => once(proxy.listen(0, '127.0.0.1'), 'listening'))
  afterAll(() => void proxy.close())

  return async (url: string, { check = 'window.result', is }: Case, patience = 30_000): Promise<string[]> => {
    const { page, response, problems } = await visit(url, {
      proxy: { server: `http://127.0.0.1:${proxy.address().port}`, bypass: `<-loopback>,${new URL(url).host}` },
      locale: 'en-US',
      timezoneId: 'UTC',
    })
    try {
      if (!response.ok()) return [await page.innerText('body')]
      const deadline = Date.now() + patience
      while (problems.length === 0) {
        const value = await page.evaluate(`{ ${FUNCTIONS}; ${check} }`).catch((error) => error.message)
        if (isDeepStrictEqual(value, is)) break
        if (Date.now() > deadline) return [`${check} is ${inspect(value)}, not ${inspect(is)}`]
        await setTimeout(50)
      }
      if (problems.length === 0) await waitForRequests(page)
      return [...problems]
    } finally {
      await page.context().close()
    }
  }
}

/** A request that fails may be answered after the result is there. Drawing the page starts those for images and fonts. */
async function waitForRequests(page: Page) {
  await page.evaluate('new Promise(requestAnimationFrame).then(() => document.fonts.ready)')
  const requests = (await page.requests()).filter((request) => request.url().startsWith('http'))
  await Promise.all(requests.map((request) => request.response()))
}
