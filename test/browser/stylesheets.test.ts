import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()
const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="7" height="7"/>'

describe.each(['development', 'production'])('in %s', (mode) => {
  const open = async (app, page, before?) => visit((await app.serve(mode, { page, before })).url)
  const styleOf = (page, names) =>
    page.$eval('p', (p, names) => names.map((name) => getComputedStyle(p).getPropertyValue(name)), names)

  test('an image in a custom property loads from a bundle in another folder', async () => {
    const files = {
      'assets/theme/colours.css': ':root { --ink: red }',
      'assets/theme/icons.css': ':root { --icon: url(a.svg) }',
      'assets/theme/a.svg': svg,
      'assets/admin/deep/base.css': 'p { margin: 0 }',
      'assets/admin/deep/page.css': 'p { content: var(--icon); width: fit-content }',
    }
    const app = project(files, { bundles: { 'theme.css': 'theme/*.css', 'admin/deep/all.css': 'admin/deep/*' } })
    const { page, problems } = await open(
      app,
      (assets) => `${assets.stylesheetTag('theme')}${assets.stylesheetTag('admin/deep/all')}<p></p>`,
    )
    expect(await styleOf(page, ['width'])).toEqual(['7px'])
    expect(problems).toEqual([])
  })

  test('imports, layers, hacks and encodings give one cascade', async () => {
    const files = {
      'assets/app.css': '/*\n *= require parts/first\n *= require parts/second\n */',
      'assets/parts/first.css': `@layer low, high;
        @import "high.css" layer(high); @import "low.css" layer(low) supports(display: grid); @import "paper.css" print;
        p { *zoom: 1; left: 2px; left: 9px\\9 }`,
      'assets/parts/high.css': 'p { top: 1px }',
      'assets/parts/low.css': 'body p { top: 9px; bottom: 4px }',
      'assets/parts/paper.css': 'p { top: 8px }',
      'assets/parts/second.scss': '@import url(/remote.css);\np { content: "©" }',
    }
    const remote = (server) =>
      server.get('/remote.css', (_request, reply) => reply.type('text/css').send('p { left: 7px; right: 3px }'))
    const { page, problems } = await open(project(files), (assets) => `${assets.stylesheetTag('app')}<p></p>`, remote)
    expect(await styleOf(page, ['top', 'left', 'right', 'bottom', 'content'])).toEqual([
      '1px',
      '2px',
      '3px',
      '4px',
      '"©"',
    ])
    expect(problems).toEqual([])
  })
})
