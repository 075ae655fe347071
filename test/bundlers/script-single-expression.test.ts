import { expect, test } from 'vitest'
import { asSingleExpression } from '../../src/bundlers/script/single-expression.ts'
import { resolveTargets } from '../../src/config/targets.ts'
import { project } from '../support/project.ts'

const config = (targets?, define = {}) => ({ targets: resolveTargets(targets, () => undefined), define })

test.each([
  ['/*! a */\n;(function () { var a })();\n// end', true],
  ['!function () {}()\n//# sourceMappingURL=a.map\n', true],
  ['(function () {})(); var a', false],
  ['(function () {})()\nlet a', false],
  ['(a)\nfunction b() {}', false],
  ['"use strict"; (a)', false],
  ['(function () {', false],
  ['(import.meta.url)', false],
  ['(() => { using a = b })()', false],
])('%j is one expression that needs nothing: %s', (code, sealed) => {
  expect(asSingleExpression(code, config()) !== undefined).toBe(sealed)
})

test('one that may need lowering or a constant is looked into', () => {
  expect([
    asSingleExpression('(a?.b)', config(['es2017'])),
    asSingleExpression('(env.X)', config(undefined, { 'env.X': '1' })),
  ]).toEqual([undefined, undefined])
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
