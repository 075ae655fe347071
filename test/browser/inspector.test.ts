import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const padding = `// ${'x'.repeat(400)}`

async function inspect(options) {
  const app = project({
    'assets/main.js': `import './l/shared.js'
      new Worker(new URL('./l/work.js', import.meta.url), { type: 'module' })
      onclick = () => import('./l/later.js')`,
    'assets/l/shared.js': `log(1) ${padding}`,
    'assets/l/later.js': `import './shared.js'; import './later.css'; log(2) ${padding}`,
    'assets/l/later.css': 'a { top: 0 }',
    'assets/l/work.js': 'postMessage(1)',
    'assets/site.scss': 'a { top: 0 }',
  })
  return visit(`${(await app.serve('development')).url}/assets/_inspect`, options)
}

const headings = (page) => page.locator('section h2:visible').allInnerTexts()

test('the filter finds a bundle by its own name, says when nothing matches, and outlasts a reload', async () => {
  const { page, problems } = await inspect()
  await page.fill('#filter', 'site.css')
  expect(await headings(page)).toEqual(['site.css'])
  expect(await page.locator('td:visible').first().innerText()).toBe('assets/site.scss')
  expect(await page.getByText('Nothing matches').isVisible()).toBe(false)

  await page.reload()
  expect(await page.inputValue('#filter')).toBe('site.css')
  expect(await headings(page)).toEqual(['site.css'])

  await page.fill('#filter', '<b>')
  expect(await page.getByText('Nothing matches “<b>”.').isVisible()).toBe(true)
  await page.fill('#filter', '')
  expect(new URL(page.url()).search).toBe('')
  expect(problems).toEqual([])
})

test('workers come last and have no tag, and what loads later is marked', async () => {
  const { page } = await inspect()
  expect(await headings(page)).toEqual(['main.js', 'site.css', '_workers/l/work.js'])
  expect(await page.locator('header code').allInnerTexts()).toEqual([
    "assets.scriptTag('main')",
    "assets.stylesheetTag('site')",
  ])
  const marked = await page
    .locator('tr:has-text("loaded later")')
    .evaluateAll((rows) => rows.map((row) => row.dataset.name))
  expect(marked.sort()).toEqual(['assets/l/later.css', 'assets/l/later.js'])
  expect(await page.locator('.treemap svg:has(.lazy) title').allTextContents()).toContainEqual(
    expect.stringMatching(/^assets\/l\/later\.js, .*, loaded later$/),
  )
})

test("on a phone, the map's labels can be read, and the page is no wider than the screen", async () => {
  const { page } = await inspect({ viewport: { width: 375, height: 700 } })
  const label = await page.locator('svg text:visible').first().boundingBox()
  expect(label.height).toBeGreaterThan(11)
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375)
})
