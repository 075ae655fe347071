// What looks like a comment, a bracket or a rule may be part of a URL, a string, a comment or an interpolation.

import { describe, expect, test } from 'vitest'
import { strip } from '../../src/plugins/index.ts'
import { project } from '../support/project.ts'

const BOTH = [
  ['.f{background:url(data:image/gif;base64,R0lG//8A);}', 'url(data:image/gif;base64,R0lG//8A)'],
  ['.f{background:url( //example.com/a.png );}', 'url(//example.com/a.png)'],
  [String.raw`.f{content:"\"((";}`, '(('],
  [String.raw`.f\(\[{top:1px}`, 'top:1px'],
  ["// it's ((\n.f{top:1px} /* {{ // */", 'top:1px'],
  ['.f{top://((\n1px}', 'top:1px'],
]
const CASES = {
  scss: [
    ...BOTH,
    ['.f{content:"#{"((" + "//"}";}', '"((//"'],
    ['.f{background:url(https:#{if(true, "", "")}//example.com/a.png);}', 'url(https://example.com/a.png)'],
  ],
  less: [...BOTH, ['@s: "https:"; .f{background:url("@{s}//example.com/a.png");content:"#{"}', 'https://example.com']],
}

describe.each(['scss', 'less'])('in a .%s file', (extension) => {
  test.each(CASES[extension])('250 times %j builds', async (rule, built) => {
    const app = project({ [`assets/app.${extension}`]: `${rule}\n`.repeat(250) }, { compress: false })
    expect((await app.install('less').build('app.css')).split(built)).toHaveLength(251)
  })

  test.each(CASES[extension])('a mark that the compiler would lose is noticed after %j', async (rule) => {
    const app = project({ [`assets/app.${extension}`]: `${rule} // strip:line` }, { plugins: [strip()] })
    expect(await app.install('less').failure()).toContain('Write /* strip:line */')
  })

  test('an apostrophe in a line comment does not hide an insert', async () => {
    const app = project({
      [`assets/app.${extension}`]: `// it's "a\\\n/* !import "lib/a.txt" */`,
      'assets/lib/a.txt': 'a { top: 1px }',
    })
    expect(await app.install('less').build('app.css')).toBe('a{top:1px}')
  })
})

test.each([
  'content: "a;b"; /* strip:line */',
  'left: #{1 + 1}px; /* strip:line */',
  '/* strip:begin */ content: "@mixin"; /* strip:end */',
  'content: "#{"// strip:begin"}"; /* strip:line */',
])('Sass loses the marked declaration %j', async (line) => {
  const app = project({ 'assets/app.scss': `a {\n top: 0;\n ${line}\n}` }, { plugins: [strip()] })
  expect((await app.build('app.css')).trim()).toBe('a{top:0}')
})

test("the text of Tailwind's rules in a string or a URL does not call for Tailwind", async () => {
  const css = String.raw`a{content:"\"'@tailwind base";top:url(data:,@tailwind)}`
  expect(await project({ 'assets/app.css': css }).build('app.css')).toContain('url(data:,@tailwind)')
})

test('a CSS Module exports values that contain semicolons and braces', async () => {
  const app = project(
    {
      'assets/app.js': 'import values from "./lib/a.module.css"; log(values.text); log(values.image)',
      'assets/lib/a.module.css': ':export { text: "a;}" /* ; */ 1px; image: url(data:a;b) }',
    },
    { bundles: { 'app.js': { files: 'app.js', format: 'iife' } } },
  )
  expect(await app.run('app.js')).toEqual(['"a;}" 1px', 'url(data:a;b)'])
})
