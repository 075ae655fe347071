import {
  type Browser,
  type BrowserContextOptions,
  chromium,
  type Page,
  type Request,
  type Response,
} from 'playwright-core'
import { afterAll, afterEach, beforeAll, inject } from 'vitest'

interface Visit {
  page: Page
  /** The reply to the page's own request. */
  response: Response
  /** Failed requests, 4xx and 5xx replies, console errors and uncaught exceptions. Grows while the page is open. */
  problems: string[]
}

/**
 * Connects the test file to the shared Chromium. Each visit has its own cache and cookies, resolves after the page's
 * `load` event, and is closed when its test ends.
 *
 *     const visit = useBrowser()
 *     test('loads', async () => expect((await visit(url)).problems).toEqual([]))
 */
export function useBrowser(): (url: string, options?: BrowserContextOptions) => Promise<Visit> {
  let browser: Browser

  beforeAll(async () => {
    const endpoint = inject('chromiumEndpoint')
    if (!endpoint) throw new Error('No Chromium runs for the tests of this folder. Move the test to test/browser/.')
    browser = await chromium.connect(endpoint)
  })
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()))
  })
  afterAll(() => browser?.close())

  return async (url, options) => {
    const page = await (await browser.newContext(options)).newPage()
    const problems = collectProblems(page)
    const response = await page.goto(url)
    if (!response) throw new Error(`No reply from ${url}`)
    return { page, response, problems }
  }
}

function collectProblems(page: Page): string[] {
  const problems: string[] = []
  page.on('requestfailed', (request) => {
    if (!isCancelledIcon(request) && !isClosedStream(request))
      problems.push(`failed: ${request.url()} ${request.failure()?.errorText}`)
  })
  page.on('response', (response) => {
    if (response.status() >= 400) problems.push(`${response.status()}: ${response.url()}`)
  })
  page.on('console', (message) => {
    if (message.type() === 'error' && !isUnaskedFavicon(message.location().url)) {
      problems.push(`console: ${message.text()}`)
    }
  })
  page.on('pageerror', (error) => problems.push(`uncaught: ${error.message}`))
  return problems
}

// The browser asks for this file on its own when a page names no icon, so its absence is no fault of the page.
function isUnaskedFavicon(url: string): boolean {
  return URL.canParse(url) && new URL(url).pathname === '/favicon.ico'
}

// The browser fetches the tab's icon after `load` and after each `pushState`, and cancels that if the page is left first.
// An <img> of the same file has another type, and an icon that is missing or blocked fails in another way.
function isCancelledIcon(request: Request): boolean {
  const isIcon = request.resourceType() === 'other' && request.url().includes('/favicon')
  return isIcon && request.failure()?.errorText === 'net::ERR_ABORTED'
}

// Live reload's events have no end, so leaving a page always cancels them. A refused or blocked connection fails in another way.
function isClosedStream(request: Request): boolean {
  return request.url().endsWith('/_live/events') && request.failure()?.errorText === 'net::ERR_ABORTED'
}
