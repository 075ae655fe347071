// The one browser test of `npm test`. test/browser/example-app.test.ts goes through the whole site.
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { write } from '../../dist/src/index.js'
import { buildApp } from '../../example-app/app.js'
import exampleConfig from '../../example-app/assets.config.mjs'
import { useBrowser } from '../support/browser.ts'
import { checkout, temporaryFolder } from '../support/project.ts'

const visit = useBrowser()

test('the example builds, and has its styles, scripts and lazy chart in both modes', async () => {
  const scratch = temporaryFolder()
  // Brotli's default level would take a third of this test's time.
  const config = { ...exampleConfig, outDir: join(scratch, 'out'), cacheDir: join(scratch, 'cache'), brotliLevel: 1 }
  expect((await write({ root: join(checkout, 'example-app'), config })).warnings).toEqual([])

  for (const mode of ['production', 'development']) {
    const app = await buildApp({ config, mode })
    onTestFinished(() => app.close())
    const { page, problems } = await visit(await app.listen({ port: 0, host: '127.0.0.1' }))
    const color = await page.evaluate('getComputedStyle(document.querySelector(".btn-primary")).backgroundColor')
    expect(color, `Bootstrap has the site's colour in ${mode}`).toBe('rgb(240, 198, 116)')
    expect(await page.evaluate('typeof jQuery.fn.filterList'), `the classic scripts ran in ${mode}`).toBe('function')
    await page.locator('a[href="/darkness"]').first().click()
    await page.waitForSelector('canvas[height="352"]')
    expect(problems, mode).toEqual([])
  }
})
