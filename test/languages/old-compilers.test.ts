import { readFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

const files = {
  'assets/app.less':
    '@import "parts/a"; @import "kit"; @import "node_modules/kit/more"; b { top: @gap; background: data-uri("a.png") }',
  'assets/parts/a.less': '@gap: 1px;\na { top: ~`1 + 1`; background: url(b.png) }',
  'assets/parts/b.png': '',
  'assets/a.png': Buffer.from([255, 0]),
  'styles/kit.less': 'i { top: @given }',
  'node_modules/kit/more.less': 'u { top: 0 }',
}
const less = { javascriptEnabled: true, paths: ['styles'], modifyVars: { given: '3px' } }

test.each(['less2', 'less3', 'less'])('%s builds with its options', async (version) => {
  const app = project(files, { less, sourceMaps: true }).install(`${version} as less`)
  const [css] = (await app.build('app.css')).split('\n')
  expect(css).toBe(
    `a{top:2;background:url(${app.file('parts/b.png')})}i{top:3px}u{top:0}b{top:1px;background:url(data:image/png;base64,/wA=)}`,
  )
  expect(readFileSync(app.path(`public/assets/${app.manifest().assets['app.css'].map}`), 'utf8')).toContain(
    '"assets/parts/a.less"',
  )
  expect(await app.edit({ 'assets/parts/a.less': '\n@import "gone";' }).failure()).toMatch(
    /cannot find "gone.*parts\/a.less:2/s,
  )
})

test('inline JavaScript without its option is an error that names the option', async () => {
  const app = project({ 'assets/app.less': 'a { top: ~`1` }' }).install('less')
  expect(await app.failure()).toContain('less: { javascriptEnabled: true }')
})

test('CoffeeScript 1 builds', async () => {
  const app = project({ 'assets/app.coffee': 'class A\n  b: -> 1\nlog new A().b()' }).install(
    'coffeescript1 as coffeescript',
  )
  expect(await app.run('app.js')).toEqual([1])
  expect(await app.edit({ 'assets/app.coffee': '\na = )' }).failure()).toContain('assets/app.coffee:2:5')
})
