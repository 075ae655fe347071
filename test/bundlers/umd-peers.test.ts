import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const requiring = (...names) => ({ 'assets/app.js': names.map((name) => `//= require ${name}\n`).join('') })
const warningsOf = async (app) => (await app.write()).warnings

test.each(['bootstrap/dist/js/bootstrap', 'bootstrap/dist/js/bootstrap.min', 'bootstrap'])(
  '%s without Popper gets a warning that names the build with Popper inside',
  async (name) => {
    expect(await warningsOf(project(requiring(name), { minify: false }).install('bootstrap'))).toMatchObject([
      {
        message: expect.stringContaining('needs "@popperjs/core" on the page'),
        hint: expect.stringContaining('"bootstrap/dist/js/bootstrap.bundle.js"'),
      },
    ])
  },
)

test.each([
  [['bootstrap/dist/js/bootstrap.bundle']],
  [['@popperjs/core/dist/umd/popper', 'bootstrap/dist/js/bootstrap']],
  [['vendor/popper.min', 'bootstrap/dist/js/bootstrap']],
])('%j gets none', async (names) => {
  const app = project({ ...requiring(...names), 'assets/vendor/popper.min.js': 'var Popper = {}' }, { minify: false })
  expect(await warningsOf(app.install('bootstrap', '@popperjs/core'))).toEqual([])
})

test('a peer that every build expects, as a plugin does its jQuery, is not named', async () => {
  const umd = (...peers) =>
    `(function (make) { typeof exports === "object" ? make(${peers.map((name) => `require("${name}")`)}) : make() })(function () {})`
  const app = project({
    ...requiring('kit/dist/kit'),
    'node_modules/kit/package.json': JSON.stringify({ peerDependencies: { jquery: '3', 'popper.js': '1' } }),
    'node_modules/kit/dist/kit.js': umd('jquery', 'popper.js'),
    'node_modules/kit/dist/kit.bundle.js': umd('jquery'),
  })
  expect(await warningsOf(app)).toMatchObject([{ message: expect.stringContaining('needs "popper.js" on the page') }])
  expect(await warningsOf(app.edit(requiring('kit/dist/kit.bundle')))).toEqual([])
})
