import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { project } from '../support/project.ts'

const visit = useBrowser()

describe.each(['development', 'production'])('in %s', (mode) => {
  /** Opens a page with the app's bundles, and checks that all that its stylesheets refer to answers 200. */
  async function open(packages, files, body) {
    const app = project(files, { compress: false }).install(...packages)
    const scripts = (assets) => ('assets/app.js' in files ? assets.scriptTag('app') : '')
    const { url, get, text } = await app.serve(mode, {
      page: (assets) => assets.stylesheetTag('app') + body + scripts(assets),
    })
    const { page, problems } = await visit(url)
    const referenced = new Set<string>()
    for (const sheet of await page.evaluate(() => [...document.styleSheets].map(({ href }) => href))) {
      const css = (await text(sheet)).replace(/\/\*.*?\*\//gs, '')
      for (const [, address] of css.matchAll(/url\(["']?(?!["']?data:)([^"')]+)/g)) {
        referenced.add(new URL(address, sheet).href)
      }
    }
    for (const address of referenced) expect([address, (await get(address)).status]).toEqual([address, 200])
    const style = (selector, property, pseudo?) =>
      page.$eval(selector, (node, [name, part]) => getComputedStyle(node, part)[name], [property, pseudo])
    const loadedFonts = () =>
      page.evaluate(async () => {
        const fonts = [...(await document.fonts.ready)]
        return fonts.filter(({ status }) => status === 'loaded').map(({ family }) => family.replaceAll('"', ''))
      })
    return { page, problems, referenced, style, loadedFonts }
  }

  test('jQuery UI has its theme and a working date picker', async () => {
    const { page, problems, referenced, style } = await open(
      ['jquery', 'jquery-ui'],
      {
        'assets/app.css': '/*= require jquery-ui/dist/themes/le-frog/jquery-ui */',
        'assets/app.js': `//= require jquery/dist/jquery
//= require jquery-ui/dist/jquery-ui
$('input').datepicker({ defaultDate: new Date(2020, 0, 1), dateFormat: 'yy-mm-dd' })`,
      },
      '<input>',
    )
    await page.click('input')
    expect(await style('.ui-datepicker .ui-icon', 'backgroundImage')).toMatch(/le-frog\/images\/ui-icons_ffffff/)
    expect(await style('.ui-datepicker', 'backgroundColor')).toBe('rgb(40, 92, 0)')
    await page.click('.ui-datepicker a:text-is("15")')
    expect(await page.inputValue('input')).toBe('2020-01-15')
    expect(referenced.size).toBeGreaterThan(5)
    expect(problems).toEqual([])
  })

  test('Font Awesome builds from its SCSS, with its fonts', async () => {
    const { problems, referenced, style, loadedFonts } = await open(
      ['@fortawesome/fontawesome-free'],
      {
        'assets/app.scss': ['fontawesome', 'solid', 'brands']
          .map((name) => `@use "@fortawesome/fontawesome-free/scss/${name}";`)
          .join('\n'),
      },
      '<i class="fa-solid fa-star"></i>',
    )
    expect(await style('i', 'content', '::before')).toContain('\uf005')
    expect(await loadedFonts()).toEqual(['Font Awesome 7 Free'])
    expect(referenced.size).toBe(2)
    expect(problems).toEqual([])
  })

  test('Bootstrap 3 builds from its Less, with an overridden variable and its icons', async () => {
    const { problems, referenced, style, loadedFonts } = await open(
      ['bootstrap3 as bootstrap'],
      { 'assets/app.less': '@import "bootstrap";\n@brand-primary: rgb(1, 2, 3);' },
      '<a class="btn btn-primary"><span class="glyphicon glyphicon-star"></span></a>',
    )
    expect(await style('.btn', 'backgroundColor')).toBe('rgb(1, 2, 3)')
    expect(await loadedFonts()).toEqual(['Glyphicons Halflings'])
    expect(referenced.size).toBeGreaterThanOrEqual(5)
    expect(problems).toEqual([])
  })

  test('Bulma builds from its Sass, with a configured colour', async () => {
    const { problems, style } = await open(
      ['bulma'],
      { 'assets/app.scss': '@use "bulma/sass" with ($primary: rgb(255, 0, 0));' },
      '<button class="button is-primary">Go</button>',
    )
    expect(await style('.button', 'backgroundColor')).toBe('rgb(255, 0, 0)')
    expect(problems).toEqual([])
  }, 120_000)
})

test('axios and Chart.js, whose main files are CommonJS, run from their bare names', async () => {
  const files = { 'assets/app.js': '//= require axios\n//= require chart.js' }
  const app = project(files, { compress: false }).install('axios', 'chart.js')
  const { page, problems } = await visit(
    (await app.serve('production', { page: (assets) => assets.scriptTag('app') })).url,
  )
  expect(await page.evaluate('[typeof axios.get, typeof Chart]')).toEqual(['function', 'function'])
  expect(problems).toEqual([])
})
