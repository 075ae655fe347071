// One project is built by webpack, and by each of the guide's configs. The pages must be the same.

import { createRequire } from 'node:module'
import { promisify } from 'node:util'
import fastifyStatic from '@fastify/static'
import { Eta } from 'eta'
import Fastify from 'fastify'
import { describe, expect, onTestFinished, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { BRAND, filesOf, LOGO } from '../support/guides.ts'
import { installed, project } from '../support/project.ts'

const visit = useBrowser()
const require = createRequire(import.meta.url)
const GUIDE = 'guides/from-webpack.md'

const SOURCES = {
  'src/images/logo.svg': LOGO.replace('<path', '<path fill="teal"'),
  'src/note.txt': 'A note',
  'src/locales/de.json': '{ "hello": "Hallo" }',
  'src/locales/en/gb.json': '{ "hello": "Hello" }',
  'src/pages/admin/home.js': 'export default "Home"',
  'src/legacy/sum.js': 'define(["./one"], function (one) { return one + one })',
  'src/legacy/one.js': 'define(function () { return 1 })',
  'src/styles/_colors.scss': '$brand: #6741d9;',
  'src/styles/main.scss': `@use "@/styles/colors"; @import "~select2/dist/css/select2.css";
    body { color: colors.$brand; background: url(../images/logo.svg) }`,
  'src/styles/menu.module.css': '.menu { padding: 9px }',
  'src/main.js': `import $ from 'jquery'
    import 'select2'
    import 'jquery-ui/ui/widgets/sortable'
    import 'jquery-ui/ui/widgets/datepicker'
    import 'jquery-ui/ui/i18n/datepicker-de'
    import '@/styles/main.scss'
    import { menu } from './styles/menu.module.css'
    import sum from './legacy/sum'
    import note from './note.txt?raw'
    import './provided'

    if (module.hot) module.hot.accept()
    const { lang, page } = document.querySelector('main').dataset
    $('select').select2({ width: '200px' })
    $('ul').addClass(menu).sortable()
    $('img').attr('src', require('./images/logo.svg'))
    const words = [require('./locales/' + lang + '.json').hello, sum, note, __VERSION__, $.datepicker.regional.de.monthNames[2]]
    import(/* webpackChunkName: "page" */ './pages/' + page + '.js').then(({ default: title }) => $('p').text([...words, title].join(' ')))`,
  'src/provided.js': '',
}

/** Both count on a global jQuery, which webpack's ProvidePlugin fills in. */
const NEEDS_GLOBALS = { 'src/provided.js': `import 'select2/dist/js/i18n/de'\n$('h1').text(jQuery.trim(' Provided '))` }

const BODY = `<main data-lang="en/gb" data-page="admin/home"><h1></h1><p></p><img>
  <select lang="de"><option>Apple<option>Pear</select><ul><li>One<li>Two<li>Three</ul></main>`

const appOf = (files) =>
  project({ ...SOURCES, ...files }).install('jquery3 as jquery', 'jquery-ui13 as jquery-ui', 'select2')

async function serveWithWebpack(files) {
  const app = appOf(files)
  const webpack = require('webpack')
  const Extract = require('mini-css-extract-plugin')
  const styles = [Extract.loader, require.resolve('css-loader')]
  const sass = { loader: require.resolve('sass-loader'), options: { sassOptions: { silenceDeprecations: ['import'] } } }
  const stats = await promisify(webpack)({
    mode: 'production',
    context: app.root,
    entry: './src/main.js',
    output: { path: app.path('dist') },
    optimization: { minimize: false },
    resolve: { alias: { '@': app.path('src'), jquery: installed('jquery3') } },
    module: {
      rules: [
        { test: /\.css$/, use: styles },
        { test: /\.scss$/, use: [...styles, sass] },
        { test: /\.svg$/, type: 'asset/resource' },
        { resourceQuery: /raw/, type: 'asset/source' },
      ],
    },
    plugins: [
      new Extract(),
      new webpack.ProvidePlugin({ $: 'jquery', jQuery: 'jquery' }),
      new webpack.DefinePlugin({ __VERSION__: '"1.4.0"' }),
    ],
  })
  expect(stats.toJson().errors).toEqual([])
  app.edit({
    'dist/index.html': `<!doctype html><meta charset="utf-8"><link rel="stylesheet" href="main.css"><script defer src="main.js"></script>${BODY}`,
  })
  const server = Fastify({ forceCloseConnections: true }).register(fastifyStatic, { root: app.path('dist') })
  onTestFinished(() => server.close())
  return server.listen({ host: '127.0.0.1', port: 0 })
}

/** Drags the first item to the end and opens the select, and then tells what the page shows. */
async function use(url) {
  const { page, problems } = await visit(url, { viewport: { width: 500, height: 400 } })
  await expect
    .poll(async () => (problems.length > 0 ? problems : page.textContent('p')))
    .toBe('Hello 2 A note 1.4.0 März Home')
  const [from, to] = await Promise.all(
    [0, 2].map((index) => page.locator('ul').last().locator('li').nth(index).boundingBox()),
  )
  await page.mouse.move(from.x + 9, from.y + 9)
  await page.mouse.down()
  await page.mouse.move(to.x + 9, to.y + to.height, { steps: 9 })
  await page.mouse.up()
  await page.click('.select2-selection')
  await page.fill('.select2-search__field', 'x')
  await page.waitForSelector('.select2-results__message')
  await page.locator('img').evaluate((image: HTMLImageElement) => image.decode())
  return {
    problems,
    items: await page.locator('main > ul li').allTextContents(),
    noResults: await page.textContent('.select2-results__message'),
    color: await page.evaluate(() => getComputedStyle(document.body).color),
    pixels: (await page.screenshot()).toString('base64'),
  }
}

const sameJQuery = (files) => ({
  ...files,
  'assets.config.mjs': files['assets.config.mjs'].replace('paths:', "dedupe: ['jquery'], $&"),
})

describe.each([
  ['globals.js', NEEDS_GLOBALS, filesOf(GUIDE), 'Keine Übereinstimmungen gefunden'],
  [
    'a global external',
    NEEDS_GLOBALS,
    filesOf(GUIDE, 'One jQuery for inline scripts and modules'),
    'Keine Übereinstimmungen gefunden',
  ],
  ['no global jQuery', {}, { ...filesOf(GUIDE), 'src/globals.js': '' }, 'No results found'],
])('with %s', (_name, sources, guide, noResults) => {
  test("the page is webpack's, in both modes and from the cache", async () => {
    const expected = await use(await serveWithWebpack(sources))
    expect(expected).toMatchObject({ problems: [], items: ['Two', 'Three', 'One'], noResults, color: BRAND })

    // The linked packages would otherwise find the checkout's jQuery.
    const app = appOf({ ...sources, ...sameJQuery(guide) })
    const page = (assets) => new Eta({ useWith: true }).renderString(guide['views/home.eta'], { assets }) + BODY
    expect((await app.write()).warnings).toEqual([])
    app.edit({ 'src/pages/admin/home.js': 'export default ["Home"].join()' })
    for (const mode of ['production', 'development'])
      expect(await use((await app.serve(mode, { page })).url)).toEqual(expected)
  })
})
