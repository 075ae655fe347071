// The code of the guide to libraries that load their own files, as it stands in the docs.

import { describe, expect, test } from 'vitest'
import { parse } from 'yaml'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf, loadedWidth, serveView, styleOf } from '../support/guides.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const GUIDE = 'guides/libraries.md'

describe.each(['development', 'production'])('in %s', (mode) => {
  /** Development answers a URL that production would not, and only logs a warning. */
  async function serve(files, library, options = {}) {
    const app = project(files).install(library)
    // Compressing all of TinyMCE would take most of the time.
    if (mode === 'production')
      await app.write({ config: { ...parse(files['assets.config.yaml'] ?? ''), compress: false } })
    const warnings = []
    const logger = { level: 'warn', stream: { write: (line) => warnings.push(JSON.parse(line).msg) } }
    return { warnings, ...(await serveView(app, mode, { written: true, fastify: { logger }, ...options })) }
  }

  test.each(['Leaflet', 'In a classic script'])('%s: the marker has its images', async (heading) => {
    const { url, warnings } = await serve(filesOf(GUIDE, heading), 'leaflet')
    for (const [deviceScaleFactor, width] of [
      [1, 25],
      [2, 50],
    ]) {
      const { page, problems } = await visit(url, { deviceScaleFactor })
      expect(await loadedWidth(page, '.leaflet-marker-icon')).toBe(width)
      expect(await loadedWidth(page, '.leaflet-marker-shadow')).toBe(41)
      expect(await styleOf(page, '.leaflet-marker-icon', 'position')).toBe('absolute')
      expect(problems).toEqual([])
    }
    expect(warnings).toEqual([])
  })

  async function openEditor(files) {
    const policy = "script-src 'self' 'nonce-abc'; style-src 'self' 'unsafe-inline'"
    const before = (server) =>
      server.addHook('onRequest', async (_request, reply) => void reply.header('content-security-policy', policy))
    const { url, warnings } = await serve(files, 'tinymce', { before })
    const { page, problems } = await visit(url)
    await expect.poll(() => page.evaluate('window.tinymce?.activeEditor?.initialized'), { timeout: 30_000 }).toBe(true)
    return { page, problems, warnings, content: page.frameLocator('iframe') }
  }

  test.each(['TinyMCE', 'With its folder as it is'])('%s: the editor has all its parts', async (heading) => {
    const { page, content, problems, warnings } = await openEditor({
      ...filesOf(GUIDE, 'TinyMCE'),
      ...filesOf(GUIDE, heading),
    })
    expect(await styleOf(page, '.tox-tinymce', 'border-radius')).toBe('10px')
    expect(await styleOf(content, 'body', 'color')).toBe(BRAND)
    expect(await styleOf(content, 'body', 'overflow-wrap')).toBe('break-word')
    expect(await styleOf(page, 'body', 'color')).not.toBe(BRAND)
    await page.click('button[aria-label="Bullet list"]:has(svg)')
    expect(await content.locator('li').textContent()).toBe('Hello')
    expect(problems).toEqual([])
    expect(warnings).toEqual([])
  })

  test("TinyMCE's own content style, and the plugins that load a further file", async () => {
    const files = filesOf(GUIDE, 'TinyMCE')
    const imports = [
      'skins/content/default/content.js',
      'plugins/emoticons',
      'plugins/emoticons/js/emojis.js',
      'plugins/help',
      'plugins/help/js/i18n/keynav/en.js',
    ]
    const editor = files['assets/editor.js']
      .replace(/import contentUrl.*/, imports.map((path) => `import 'tinymce/${path}'`).join('\n'))
      .replace(/content_css.*/, '')
      .replace("'link lists'", "'emoticons help'")
    const { page, content, problems, warnings } = await openEditor({ ...files, 'assets/editor.js': editor })
    expect(await styleOf(content, 'body', 'margin')).toBe('16px')
    await page.evaluate('tinymce.activeEditor.execCommand("mceHelp")')
    await page.getByRole('tab', { name: 'Keyboard Navigation' }).waitFor()
    expect(problems).toEqual([])
    expect(warnings).toEqual([])
  })
})
