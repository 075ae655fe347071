// The code of the front-end guides, as it stands in the docs.

import { Eta } from 'eta'
import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { BRAND, blocksOf, filesOf, styleOf } from '../support/guides.ts'
import { project, workIn } from '../support/project.ts'

const visit = useBrowser()

describe.each(['development', 'production'])('in %s', (mode) => {
  async function open(files, packages = [], view = "<body><%~ assets.scriptTag('app') %>") {
    const app = project(files).install(...packages)
    // unplugin-icons finds its icons from the working directory.
    workIn(app.root)
    const template = files['views/home.eta'] ?? view
    const { url } = await app.serve(mode, {
      page: (assets) => new Eta({ useWith: true }).renderString(template, { assets }),
    })
    return { app, ...(await visit(url)) }
  }

  test('Tailwind', async () => {
    const { page, problems } = await open(filesOf('guides/tailwind.md'), ['tailwindcss', '@tailwindcss/cli'])
    expect(await styleOf(page, 'h1', 'color')).toBe(BRAND)
    expect(problems).toEqual([])
  })

  test.each([
    ['Vue', ['vue', 'unplugin-vue', 'unplugin-icons', '@iconify-json/mdi'], BRAND],
    ['Svelte', ['svelte', 'rollup-plugin-svelte'], BRAND],
    ['A plain module', [], 'rgb(0, 0, 0)'],
    ['React', ['react', 'react-dom'], 'rgb(0, 0, 0)'],
    ['Preact', ['preact'], 'rgb(0, 0, 0)'],
  ])('an island: %s', async (heading, packages, color) => {
    const files = { ...filesOf('guides/components.md'), ...filesOf('guides/components.md', heading) }
    if (heading === 'Preact') {
      const [[name, code]] = Object.entries(filesOf('guides/components.md', 'React'))
      files[name] = code.replace("'react'", "'preact/hooks'")
    }
    const { page, problems } = await open(files, packages)
    await page.click('#counter button')
    await expect.poll(() => page.textContent('#counter')).toMatch(/^ ?4$/)
    expect(await styleOf(page, '#counter button', 'color')).toBe(color)
    expect(problems).toEqual([])
  })

  test('Lit', async () => {
    const view = "<%~ assets.scriptTag('app') %><click-counter></click-counter>"
    const { page } = await open(filesOf('reference/modules.md', 'Decorators'), ['lit'], view)
    await page.click('button')
    await expect.poll(() => page.textContent('button')).toBe('1')
  })

  test('CSS Modules', async () => {
    const { page } = await open(filesOf('reference/modules.md', 'CSS Modules'))
    expect(await page.textContent('button')).toBe('8px')
    expect(await styleOf(page, 'button', 'padding')).toBe('8px')
    expect(await styleOf(page, 'button', 'color')).toBe('rgb(102, 51, 153)')
  })

  test('a folder of controllers', async () => {
    const files = {
      ...filesOf('reference/modules.md', 'Import a folder'),
      'assets/controllers/admin/date_picker_controller.ts': `import { Controller } from '@hotwired/stimulus'
        export default class extends Controller { connect() { this.element.textContent = 'connected' } }`,
    }
    const view = `<%~ assets.scriptTag('app') %><p data-controller="admin--date-picker"></p>`
    const { page } = await open(files, ['@hotwired/turbo', '@hotwired/stimulus'], view)
    await expect.poll(() => page.textContent('p')).toBe('connected')
  })

  test('computed names, variables and queries', async () => {
    const variables = filesOf('reference/modules.md', 'Environment variables')
    const code = [
      filesOf('reference/modules.md', 'Queries')['assets/app.js'],
      variables['assets/app.js'],
      blocksOf('reference/modules.md', 'Computed names')[0],
    ]
    const files = {
      '.env': variables['.env'],
      'assets/app.js': `${code.join('\n')}\ndocument.title = words + import.meta.env.PUBLIC_API`,
      'assets/locales/de.js': 'export default "Hallo "',
      'assets/widget/widget.scss': 'html { color: rgb(1, 2, 3) }',
      'assets/widget/search.ts': 'onmessage = ({ data }) => postMessage(data)',
    }
    const { page, problems } = await open(files, [], `<html lang="de"><%~ assets.scriptTag('app') %>`)
    await expect.poll(() => page.title()).toBe('Hallo https://api.example.com')
    expect(await styleOf(page, 'html', 'color')).toBe('rgb(1, 2, 3)')
    expect(problems).toEqual([])
  })

  test('a service worker caches the page and the release', async () => {
    const { page } = await open(filesOf('guides/offline.md'))
    const cached = await page.evaluate(async () => {
      await navigator.serviceWorker.ready
      const [name] = await caches.keys()
      return (await (await caches.open(name)).keys()).map(({ url }) => new URL(url).pathname)
    })
    expect(cached).toEqual(['/', expect.stringMatching(/^\/assets\/app.*\.js$/)])
  })
})
