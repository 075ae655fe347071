// The code of the guide to packages that bring assets, as it stands in the docs.

import { describe, expect, test } from 'vitest'
import { appWithPackage } from '../support/asset-packages.ts'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf, serveView, styleOf } from '../support/guides.ts'

const visit = useBrowser()
const GUIDE = 'guides/packages.md'
const OVERRIDE = filesOf(GUIDE, 'Overriding a file')

function guideApp(layout, more = {}) {
  const inPackage = Object.entries(filesOf(GUIDE, 'The package')).map(([name, text]) => [
    name.replace('packages/', ''),
    text,
  ])
  const app = appWithPackage(layout, { ...Object.fromEntries(inPackage), ...filesOf(GUIDE, 'The app'), ...more })
  app.edit({ 'assets.config.json': null })
  return app
}

describe.each(['development', 'production'])('in %s', (mode) => {
  test.each(['npm', 'link'])(
    "a page has the package's stylesheet and component, and the override (%s)",
    async (layout) => {
      const { page, problems } = await visit((await serveView(guideApp(layout, OVERRIDE), mode)).url)
      expect(await page.textContent('admin-picker')).toBe('Pick a day')
      expect(await styleOf(page, 'h1', 'color')).toBe(BRAND)
      expect(problems).toEqual([])
    },
  )
})

test('an open page follows edits to a linked package, and a new override', async () => {
  const app = guideApp('link')
  const { page } = await visit((await serveView(app, 'development')).url)
  const eventually = (read) => expect.poll(() => read().catch(() => undefined), { timeout: 30_000 })

  app.edit({ 'admin/assets/_theme.scss': '$accent: red !default;' })
  await eventually(() => styleOf(page, 'h1', 'color')).toBe('rgb(255, 0, 0)')
  app.edit(OVERRIDE)
  await eventually(() => styleOf(page, 'h1', 'color')).toBe(BRAND)
  app.edit({ 'admin/assets/components/picker.js': 'document.title = "Edited"' })
  await eventually(() => page.title()).toBe('Edited')
})
