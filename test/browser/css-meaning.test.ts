// Each built stylesheet must give every element the computed style that its source gives. CSS_SEEDS gives a longer run.

import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import tailwind from '@tailwindcss/postcss'
import postcss from 'postcss'
import { describe, expect, test } from 'vitest'
import { useBrowser } from '../support/browser.ts'
import { differences, markupFor } from '../support/computed-styles.ts'
import { checkout, installed, project } from '../support/project.ts'
import { RANDOM_MARKUP, randomCss } from '../support/random-css.ts'

const visit = useBrowser()
const SEEDS = Number(process.env.CSS_SEEDS ?? 50)

/** Builds each source as a bundle of its own. */
async function build(sources, config) {
  const files = Object.fromEntries(sources.map((css, index) => [`assets/${index}.css`, css]))
  const app = project(files, { compress: false, missing: 'warn', ...config })
  const { warnings } = await app.write()
  const { page } = await visit((await app.serve('production', { written: true })).url)
  return { page, warnings, built: sources.map((_, index) => app.read(`${index}.css`)) }
}

const SETTINGS = [
  ['the default targets', {}],
  ['old targets', { targets: ['ie11', 'safari9', 'chrome40', 'firefox40'] }],
  ['new targets', { targets: ['chrome140'] }],
  ['no minifying', { minify: false }],
]

const CASES = [
  '.a{backdrop-filter:blur(8px);-webkit-backdrop-filter:blur(8px)}',
  '.a{background:light-dark(#eee,#222)}',
  '.a{transform:translateX(-5px);scale:.5} .a.b{scale:1}',
  '.a:dir(rtl){color:green}',
  '.a{animation:none 2s linear infinite} .b{animation-name:k} @keyframes k{to{top:1px}}',
  'code{font-family:monospace,monospace}',
  '.a{background:navy;background:-moz-linear-gradient(top,red,blue)}',
  '@function --twice(--n <length>: 1px) returns <length> { result: calc(var(--n) * 2) } .a{top:--twice(4px)}',
  '.a{margin:0;margin-inline-start:5px;margin-left:2px;margin-top:1px}',
  '.a{--delay:300ms;--ratio:0.50;--ink:#FFFFFF}',
  '.a{width:5px;width:calc(-5px);position:relative;z-index:calc(3 / 2)}',
  '.a{color:oklch(0.6 0.1 200);background:linear-gradient(in oklch,red,blue)}',
  '@layer x{.a{top:1px}} @layer y{.a{top:2px}} @layer x{.a{top:1px}}',
  '.a{color:red;@media screen{color:blue}color:green}',
  '.a::before,.b{content:"";@media screen{color:blue}color:green}',
  '.a{top:if(media(width > 1px): 1px; else: 2px);left:attr(data-n px, 3px)}',
  '.a{--t:black;color:if(style(--t: black): red; else: blue)}',
  '@scope (.a) to (p){color:red; :scope{top:1px} code{left:1px} right:2px}',
  '@property --p{syntax:"*";inherits:true;initial-value:0.50} .a{--q:var(--p)}',
  '@keyframes k{entry 0%{opacity:0} exit 100%{opacity:.5}} .a{animation:k both;animation-timeline:view()}',
  '@starting-style{.a{opacity:0}} @container (width>0px) and style(--x){.c{top:1px}} @position-try --t{top:1px}',
  '.a{outline:1px/**/solid;--n:1px/**/2px;margin:var(--n)}',
  '.a{font-family:"\\31 0",\\31 a;content:"\\a\\"</style>"} .\\31 0,.a\\:b,#i{top:1px}',
]

// Each has a `&` that esbuild cannot be trusted to replace.
const MUST_STAY_NESTED = [
  '.a{& + &{:not(&){top:1px}}}',
  '.a + .b{:where(& > code){top:1px}}',
  '.a .c{div:has(&){top:1px}}',
  '.a:has(p){body:has(&),p{:not(&){top:1px}}}',
  '.a:has(p){:not(&){div:has(&){top:1px}}}',
  '.c{:-webkit-any(&){top:1px}}',
]

test('a parent selector inside a function keeps its meaning, and a rule that stays nested gets a warning', async () => {
  const sources = [...MUST_STAY_NESTED, '.a .c{:not(&){top:1px}}', '.c{div:has(&){top:1px}}']
  const { page, built, warnings } = await build(sources, { targets: ['chrome100'] })
  for (const [index, source] of sources.entries()) {
    const { found } = await differences(page, { source, built: built[index], html: RANDOM_MARKUP })
    expect(found, `${source} became ${built[index]}`).toEqual([])
  }
  expect(warnings.map(({ location, message }) => [location.file, message])).toEqual(
    MUST_STAY_NESTED.map((_, index) => [`assets/${index}.css`, expect.stringContaining('nesting stays')]),
  )
})

test('a condition on a custom property is still true in production', async () => {
  const app = project({ 'assets/app.css': ':root{--t:black} p{color:if(style(--t: black): red; else: blue)}' })
  const { url } = await app.serve('production', { page: (assets) => `${assets.stylesheetTag('app')}<p>` })
  const { page } = await visit(url)
  expect(await page.evaluate('getComputedStyle(document.querySelector("p")).color')).toBe('rgb(255, 0, 0)')
})

describe.each(SETTINGS)('with %s', (_name, config) => {
  test('stylesheets that minifiers get wrong keep their meaning, with no warning', async () => {
    const { page, built, warnings } = await build(CASES, config)
    const changed = []
    for (const [index, source] of CASES.entries()) {
      const { found } = await differences(page, { source, built: built[index], html: RANDOM_MARKUP })
      if (found.length > 0) changed.push({ source, built: built[index], found })
    }
    expect(changed).toEqual([])
    expect(warnings).toEqual([])
  })

  test('random rules keep their meaning', { timeout: 60_000 + SEEDS * 1000 }, async () => {
    const offset = SETTINGS.findIndex(([name]) => name === _name) * SEEDS
    const sources = Array.from({ length: SEEDS }, (_, index) => randomCss(offset + index))
    const { page, built } = await build(sources, config)
    for (const [index, source] of sources.entries()) {
      const { found } = await differences(page, { source, built: built[index], html: RANDOM_MARKUP })
      expect(found, `${source}\n\nbecame\n\n${built[index]}\n`).toEqual([])
    }
  })
})

const packaged = (path) => async () => readFileSync(installed(path), 'utf8').replace(/\/\*# sourceMappingURL.*/, '')

async function tailwindOutput() {
  const classes = `flex grid-cols-3 p-4 px-2 ms-3 -mt-1 space-y-2 divide-x rounded-s-lg bg-sky-500/40 text-red-600 bg-linear-to-r from-pink-500
    to-blue-500 shadow-lg ring-2 backdrop-blur-sm scale-50 translate-x-2 rotate-3 rtl:ml-2 ltr:mr-2 dark:bg-black md:p-8 max-md:p-1 @container @sm:p-2
    font-mono text-sm/6 line-clamp-2 animate-spin transition before:block after:m-1 placeholder:text-gray-400 first:pt-0 not-first:pb-3 *:p-1
    has-[p]:p-3 select-none mask-b-from-20% inset-0 w-1/3 supports-[display:grid]:grid`
  const input = `@import "tailwindcss" source(none); @source inline("${classes.replace(/\s+/g, ' ')}");`
  return (await postcss([tailwind({ optimize: false })]).process(input, { from: join(checkout, 'test/input.css') })).css
}

describe.each([
  ['Bootstrap 3', packaged('bootstrap3/dist/css/bootstrap.css')],
  ['Bootstrap 5', packaged('bootstrap/dist/css/bootstrap.css')],
  ['Bulma', packaged('bulma/css/bulma.css')],
  ['normalize.css', packaged('normalize.css/normalize.css')],
  [
    'Open Props',
    async () =>
      (
        await Promise.all(
          ['open-props', 'normalize', 'buttons'].map((name) => packaged(`open-props/${name}.min.css`)()),
        )
      ).join(''),
  ],
  ["Tailwind's output", tailwindOutput],
])('%s', (_name, load) => {
  test.each(SETTINGS.slice(0, 2))('keeps its meaning with %s', async (_setting, config) => {
    const source = await load()
    const { page, built, warnings } = await build([source], config)
    const html = await markupFor(page, source)
    const { found, compared } = await differences(page, {
      source,
      built: built[0],
      html,
      width: config.targets ? 400 : 1500,
    })
    expect(found).toEqual([])
    expect(compared).toBeGreaterThan(20_000)
    expect(warnings.filter(({ message }) => message.startsWith('invalid CSS'))).toEqual([])
  })
})
