import { expect, test } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'

const site = (code, config = {}) =>
  moduleApp({ 'assets/app.js': `\n${code}`, 'assets/row.hbs': '<td>{{a}}</td>' }, config)

test('a plain import of a template gets one warning, at the import, and that is true', async () => {
  const app = site('import row from "./row.hbs"; log(row)')
  for (const _round of ['fresh', 'cached']) {
    expect((await app.write()).warnings).toMatchObject([
      {
        message: 'this import publishes assets/row.hbs as it is and gives its URL, although it looks like a template',
        location: { file: 'assets/app.js', line: 2 },
        hint: expect.stringMatching(/\?raw.*plugin.*\?url/),
      },
    ])
  }
  expect(await runModule(app)).toEqual([expect.stringContaining(app.file('row.hbs'))])
})

const compiler = {
  name: 'hbs',
  transform: (code, id) => (id.endsWith('.hbs') ? `export default ${code.length}` : null),
}

test.each([
  ['import row from "./row.hbs?url"; log(row)', {}, true],
  ['log(new URL("./row.hbs", import.meta.url))', {}, true],
  ['import row from "./row.hbs"; log(row)', { static: ['...', 'row.hbs'] }, true],
  ['import row from "./row.hbs?raw"; log(row)', {}, false],
  ['import row from "./row.hbs" with { type: "text" }; log(row)', {}, false],
  ['import row from "./row.hbs"; log(row)', { rolldown: { plugins: [compiler] } }, false],
])('%s with %j gets none', async (code, config, isPublished) => {
  const app = site(code, config)
  expect((await app.write()).warnings).toEqual([])
  expect('row.hbs' in app.manifest().assets).toBe(isPublished)
})

test('a template that nothing uses is still listed as not published', async () => {
  const app = site('import row from "./row.hbs?url"; log(row)').edit({ 'assets/other.hbs': '' })
  expect((await app.write()).warnings).toMatchObject([
    { message: expect.stringMatching(/not published:\n {2}assets\/other.hbs \(a template\)$/) },
  ])
})
