import { expect } from 'vitest'
import { startApp } from './frameworks.ts'
import { project } from './project.ts'

export const poll = (page, expression, message?) =>
  expect.poll(() => page.evaluate(expression).catch(() => 'navigating'), { interval: 20, message })

/** The pages' modules call `log`. A reload empties the list, and unsets `stayed`. */
const LOG = 'window.logged = []; window.log = (line) => logged.push(line)'

/**
 * Opens a page that runs `app.js` in development. `body(helpers)` is the rest of the page, `packages` and `config` are the
 * project's, and the other settings are those of `startApp`.
 */
export async function openPage(visit, files, settings = {}) {
  const { framework = 'Fastify', mode = 'development', packages = [], config, body = () => '', ...others } = settings
  const app = project({ 'assets/log.js': LOG, 'assets/app.css': 'body { margin: 0 }', ...files }, config)
  app.install(...packages)
  const layout = (assets, content) =>
    `<head>${assets.stylesheetTag('app')}${assets.scriptTag('log')}${assets.scriptTag('app')}</head><body>${content}</body>`
  const { url } = await startApp(framework, app, mode, {
    page: (assets) => layout(assets, body(assets)),
    routes: { '/next': (assets) => ({ body: `<!doctype html>${layout(assets, `<h1>Next</h1>${body(assets)}`)}` }) },
    ...others,
  })
  let margin = 0

  const openTab = async () => {
    const { page, problems } = await visit(url)
    await page.evaluate('window.stayed = true')
    const tab = {
      page,
      problems,
      /** Waits until the page has logged these lines and no others, without a reload. Then it empties the list. */
      async logs(...lines) {
        await poll(page, '({ logged, stayed: window.stayed })').toEqual({ logged: lines, stayed: true })
        await page.evaluate('logged.length = 0')
      },
      /** Waits until the page has reloaded, and has logged these lines since. */
      async reloads(...lines) {
        await poll(page, '({ logged, stayed: window.stayed })').toEqual({ logged: lines, stayed: undefined })
        await page.evaluate('logged.length = 0; window.stayed = true')
      },
      /** A swapped stylesheet shows that the page has heard all that came before. */
      async settle() {
        app.edit({ 'assets/app.css': `body { margin: ${++margin}px }` })
        await poll(page, 'getComputedStyle(document.body).marginTop').toBe(`${margin}px`)
      },
    }
    return tab
  }
  return { app, url, openTab, ...(await openTab()) }
}

/** The URL and the code of each script that a page has loaded, other than the live-reload client. */
export const scriptsOf = (page) =>
  page.evaluate(async () => {
    const urls = performance.getEntriesByType('resource').map(({ name }) => name)
    const scripts = urls.filter((url) => /\.js\b/.test(url) && !url.includes('/_live/'))
    return (await Promise.all(scripts.map(async (url) => url + (await (await fetch(url)).text())))).join('\n')
  })
