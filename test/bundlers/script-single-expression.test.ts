import { expect, test } from 'vitest'
import { isSingleExpression } from '../../src/bundlers/script/outline.ts'
import { project } from '../support/project.ts'

test.each([
  ['/*! a */\n;(function () { var a })();\n// end', true],
  ['!function () {}()\n//# sourceMappingURL=a.map\n', true],
  ['(function () {})(); var a', false],
  ['(function () {})()\nlet a', false],
  ['(a)\nfunction b() {}', false],
  ['"use strict"; (a)', false],
  ['(function () {', false],
  ['(import.meta.url)', false],
])('%j is one expression: %s', (code, expected) => {
  expect(isSingleExpression(code)).toBe(expected)
})

test.each([
  ['optional chaining', '(log(a?.b))', { targets: 'es2017' }, '?.'],
  ['a constant', '(log(env.X))', { define: { 'env.X': 1 } }, 'env.X'],
  ['a using declaration', '(() => { using a = b })()', {}, 'using a'],
  ['the v flag', '(log(/[a]/v instanceof RegExp))', {}, '/v'],
])('one expression is lowered: %s', async (_name, code, config, written) => {
  expect(await project({ 'assets/app.js': code }, { minify: false, ...config }).build('app.js')).not.toContain(written)
})

test("its early use of a later file's global is still noticed, and its inner licences stay", async () => {
  const app = project(
    {
      'assets/a.js': '(function () { if (false) { /*! inner */ }\n log(typeof later) })()',
      'assets/b.js': 'let later = 1',
    },
    { bundles: { 'x.js': ['a', 'b'] } },
  )
  expect((await app.write()).warnings.map(({ message }) => message)).toEqual([
    'assets/a.js uses "later" before assets/b.js declares it',
  ])
  expect(app.read('x.js')).toContain('/*! inner */')
})
