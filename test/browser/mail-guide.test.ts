// The code of the guide to mail, as it stands in the docs.

import { execFile } from 'node:child_process'
import { promisify } from 'node:util'
import sharp from 'sharp'
import { expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf, loadedWidth, styleOf } from '../support/guides.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const GUIDE = 'guides/mail.md'
const image = await sharp({ create: { width: 240, height: 60, channels: 3, background: 'teal' } })
  .png()
  .toBuffer()

/** Resolves only if the script ends by itself. */
async function runJob({ root }, args, env) {
  const options = { cwd: root, env: { PATH: process.env.PATH, ...env }, timeout: 60_000 }
  return (await promisify(execFile)(process.execPath, args, options)).stdout
}

test.each([
  ['development', {}],
  ['production', {}],
  ['production', filesOf(GUIDE, 'Mail outlives a release')],
])('in %s, the mail shows its styles and images away from the site (%#)', async (mode, more) => {
  const app = project({ ...filesOf(GUIDE), ...more, 'assets/logo.png': image, 'assets/paper.png': image })
  app.install('fastify-assets', 'eta')
  const { url } = await app.serve(mode)
  const html = await runJob(app, ['welcome.mjs', 'Ada'], { NODE_ENV: mode, ORIGIN: url })
  expect(html.includes('/logo.png')).toBe(mode === 'development' || 'assets.config.mjs' in more)

  const { page, problems } = await visit(url)
  const paper = page.waitForResponse(/paper/)
  await page.setContent(`<base href="${url}/inbox/">${html}`)
  expect(html).not.toMatch(/["(]\/assets/)
  expect((await paper).status()).toBe(200)
  expect(await styleOf(page, 'h1', 'color')).toBe(BRAND)
  expect(await loadedWidth(page, 'img')).toBe(240)
  expect(problems).toEqual([])
})

test('a job ends by itself after Sass, esbuild, programs and a plugin with a timer have run', async () => {
  const app = project({
    'assets/mail.scss': '$top: 1px; a { top: $top }',
    'assets/note.shout': 'quiet()',
    'assets.config.mjs': `import { command, run } from 'fastify-assets/plugins'
      let timer
      export default { plugins: [
        command({ compile: '.shout', to: '.js', run: ['tr', 'a-z', 'A-Z'] }),
        run({ watch: ['sleep', '600'] }),
        { name: 'timer', buildStart() { timer = setInterval(() => {}, 1000) }, close: () => clearInterval(timer) },
      ] }`,
    'job.mjs': `import { loadAssets } from 'fastify-assets'
      const assets = await loadAssets()
      await assets.ready()
      console.log(assets.source('mail.css'), assets.source('note.js'))`,
  }).install('fastify-assets')
  expect(await runJob(app, ['job.mjs'], {})).toMatch(/top: 1px.*QUIET/s)
})
