// A compiler may carry a url() far from where it was written.

import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'

const PICTURES = { 'assets/theme/a.svg': '<svg id="theme"/>', 'assets/pages/a.svg': '<svg id="pages"/>' }
const POSTCSS = { 'postcss.config.cjs': 'module.exports = { plugins: [require("autoprefixer")] }' }
const site = (extension, variables, uses, files = {}) => {
  const load = (name) =>
    extension === 'less' ? `@import "${name}";` : `@use "${name}" as *${extension === 'scss' ? ';' : ''}`
  const partial = extension === 'less' ? '' : '_'
  return project(
    {
      [`assets/app.${extension}`]: load('pages/home'),
      [`assets/theme/${partial}v.${extension}`]: variables,
      [`assets/pages/${partial}home.${extension}`]: `${load('../theme/v')}\n${uses}`,
      ...files,
    },
    { compress: false },
  ).install('less', 'autoprefixer')
}

describe.each([
  ['alone', {}],
  ['with PostCSS', POSTCSS],
])('Sass and Less %s', (_, config) => {
  test.each([
    ['scss', '$pic: url(./a.svg);', 'a { top: $pic }'],
    ['scss', '$pic: url("a.svg") !default;', 'a { top: $pic no-repeat }'],
    ['scss', '$all: (\n  one: url(a.svg),\n);', '@each $name, $pic in $all { a { top: $pic } }'],
    ['scss', '@function pic() { @return url(a.svg) }', 'a { top: pic() }'],
    ['sass', 'b\n  left: 0\n$pic: url(./a.svg)', 'a\n  top: $pic no-repeat'],
    ['less', '@pic: url(./a.svg);', 'a { top: @pic no-repeat }'],
  ])('in .%s, the URL in %j starts at its own file', async (extension, variables, uses) => {
    const app = site(extension, variables, uses, { ...PICTURES, ...config })
    expect(await app.build('app.css')).toContain(`top:url(${app.file('theme/a.svg')})`)
  })

  test("an argument starts at the caller's file, and the mixin's own URL at the mixin's", async () => {
    const mixin = '@mixin both($pic) { top: $pic; left: url(a.svg) }'
    const app = site('scss', mixin, 'a { @include both(url(a.svg)) }', { ...PICTURES, ...config })
    expect(await app.build('app.css')).toBe(
      `a{top:url(${app.file('pages/a.svg')});left:url(${app.file('theme/a.svg')})}`,
    )
  })

  test('without such a file, it starts where the variable is used, until one appears', async () => {
    const app = site('scss', '$pic: url(./a.svg);', 'a { top: $pic }', { 'assets/pages/a.svg': '<svg/>', ...config })
    expect(await app.build('app.css')).toBe(`a{top:url(${app.file('pages/a.svg')})}`)
    expect(await app.edit(PICTURES).build('app.css')).toBe(`a{top:url(${app.file('theme/a.svg')})}`)
  })

  test("a package's variable starts in the package", async () => {
    const files = { 'node_modules/kit/_index.scss': '$pic: url(./kit.svg);', 'node_modules/kit/kit.svg': '<svg/>' }
    const app = site('scss', '@forward "kit";', 'a { top: $pic no-repeat }', { ...files, ...config })
    expect(await app.build('app.css')).toBe(`a{top:url(${app.file('kit/kit.svg')}) no-repeat}`)
  })

  test.each([
    ['scss', '\n$pic: url(./typo.svg);', '$pic'],
    ['scss', '\n$pic: "./typo.svg";', 'url($pic)'],
    ['less', '\n@pic: url("./typo.svg");', '@pic'],
  ])('in .%s, the mistake in %j is one error, at its own line', async (extension, variables, value) => {
    const uses = `a { top: ${value} }\nb { top: ${value} no-repeat }\ni { left: 0 ${value} }`
    const message = await site(extension, variables, uses, config).failure()
    expect(message.match(/cannot find.*/g)).toEqual(['cannot find "./typo.svg"'])
    expect(message).toMatch(/theme\/_?v\.\w+:2:/)
  })
})

describe.each([
  ['built in', {}],
  [
    'in PostCSS',
    { 'postcss.config.mjs': `export default { plugins: { '@tailwindcss/postcss': { base: import.meta.dirname } } }` },
  ],
])('Tailwind %s', (_, config) => {
  const tailwind = (files) =>
    project(
      { 'assets/app.css': '@import "tailwindcss";', 'views/a.eta': '<p class="underline">', ...config, ...files },
      { compress: false },
    ).install('tailwindcss', '@tailwindcss/postcss')

  test.each([
    ['README.md', '# Us\n\nWrite `bg-[url(...)]` for a picture.'],
    ['views/b.eta', "\n\n<!-- hover:bg-[url('./img/gone.png')] -->"],
    ['lib/a.js', '\n\n// [mask-image:url(gone.svg)]'],
  ])('a class in %s that names no file is a warning there', async (file, text) => {
    const app = tailwind({ [file]: text })
    expect((await app.write()).warnings).toMatchObject([{ location: { file, line: 3 } }])
    expect(app.read('app.css')).toContain('.underline{')
  })

  test("a class that names an asset gets the asset's URL", async () => {
    const app = tailwind({ 'views/b.eta': '<p class="bg-[url(img/a.svg)]">', 'assets/img/a.svg': '<svg/>' })
    expect((await app.write()).warnings).toEqual([])
    expect(app.read('app.css')).toContain(`url(${app.file('img/a.svg')})`)
  })

  test('in the stylesheet, the same mistake is still an error', async () => {
    const app = tailwind({
      'README.md': 'bg-[url(gone.png)]',
      'assets/app.css': '@import "tailwindcss";\na { top: url(gone.png) }',
    })
    expect(await app.failure()).toMatch(/cannot find "gone.png".*app.css:2:/s)
  })
})
