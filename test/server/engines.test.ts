// The helpers for components and SVGs, wherever a helper's name or an asset's name is written.

import { readFileSync } from 'node:fs'
import view from '@fastify/view'
import ejs from 'ejs'
import { Eta } from 'eta'
import Fastify from 'fastify'
import handlebars from 'handlebars'
import { Liquid } from 'liquidjs'
import nunjucks from 'nunjucks'
import pug from 'pug'
import { expect, onTestFinished, test } from 'vitest'
import { addToHandlebars, addToLiquid, addToNunjucks } from '../../helpers/index.ts'
import assets, { verify } from '../../src/index.ts'
import { project } from '../support/project.ts'

const FILES = {
  'assets/c/picker.js': 'console.log(1)',
  'assets/c/picker.css': 'a { top: 0 }',
  'assets/c/chart.js': 'export default () => {}',
  'assets/zap.svg': '<svg><style>path { fill: red }</style></svg>',
}
const config = { components: 'c/**' }
const CALLS = [
  `assets.use('c/picker')`,
  `assets.islandTag('c/chart', chart, { load: 'idle', id: 'i' })`,
  `assets.svgTag('zap', { 'aria-label': 'Zap' })`,
  'assets.loaderTag()',
]
const each = (write) => CALLS.map(write).join('\n')
const LIQUID_TAGS = `{% use 'c/picker' %}
  {% island 'c/chart', props: chart, load: 'idle', id: 'i' %}
  {% svg 'zap', aria-label: 'Zap' %}{% asset_loader %}`

const ENGINES = {
  eta: () => new Eta({ useWith: true }),
  ejs: () => ejs,
  nunjucks: () => nunjucks,
  pug: () => pug,
  handlebars() {
    const engine = handlebars.create()
    addToHandlebars(engine)
    return engine
  },
  liquid(root) {
    const engine = new Liquid({ root, extname: '.liquid', outputEscape: 'escape' })
    addToLiquid(engine)
    return engine
  },
}
const MACRO = `{% macro all(chart) %}${each((call) => `{{ ${call} | safe }}`)}{% endmacro %}`
const TEMPLATES = [
  ['eta', each((call) => `<%~ ${call} %>`)],
  ['ejs', each((call) => `<%- ${call} %>`)],
  ['pug', each((call) => `!= ${call}`)],
  ['nunjucks', each((call) => `{{ ${call} | safe }}`)],
  ['nunjucks', '{% import "part.nunjucks" as part %}{{ part.all(chart) }}', MACRO],
  ['nunjucks', '{%- from "part.nunjucks" import all -%}{{ all(chart) }}', MACRO],
  [
    'handlebars',
    '{{use "c/picker"}}{{islandTag "c/chart" chart load="idle" id="i"}}{{svgTag "zap" aria-label="Zap"}}{{loaderTag}}',
  ],
  ['liquid', LIQUID_TAGS],
  ['liquid', `{% render 'part', assets: assets, chart: chart %}`, LIQUID_TAGS],
  [
    'liquid',
    `{{ 'c/picker' | use }}{{ 'c/chart' | island: props: chart, load: 'idle', id: 'i' }}
    {{ 'zap' | svg: aria-label: 'Zap' }}{{ '' | asset_loader }}`,
  ],
]

test.each(TEMPLATES)('%s writes them, with the nonces (%#)', async (name, template, part = '') => {
  const app = project({ ...FILES, [`views/page.${name}`]: template, [`views/part.${name}`]: part })
  const server = Fastify({ pluginTimeout: 0 })
  onTestFinished(() => server.close())
  server.addHook(
    'onRequest',
    async (_request, reply) => void Object.assign(reply, { cspNonce: { script: 'j', style: 'c' } }),
  )
  const options = name === 'nunjucks' ? { onConfigure: addToNunjucks } : {}
  await server.register(view, {
    engine: { [name]: ENGINES[name](app.path('views')) },
    root: app.path('views'),
    options,
  })
  await server.register(assets, { root: app.root, config, mode: 'development' })
  server.get('/', (_request, reply) => reply.view(`page.${name}`, { chart: { title: '<b>' } }))
  const { body } = await server.inject('/')
  expect(body).toContain(server.assets.use('c/picker'))
  expect(body).toContain(server.assets.islandTag('c/chart', { title: '<b>' }, { load: 'idle', id: 'i' }))
  expect(body).toMatch(/<svg [^>]*aria-label="Zap"><style nonce="c">/)
  expect(body).toMatch(/<script src="[^"]*_components[^>]*nonce="j"/)
})

test.each(TEMPLATES)('verify checks the names in %s (%#)', async (_name, template, part = '') => {
  const app = project({ ...FILES, 'views/right': template + part }, config)
  app.edit({ 'views/wrong': (template + part).replace(/picker|c\/chart|zap/g, '$&x') })
  await app.write()
  const { faults } = await verify({ root: app.root, config, views: ['views'] })
  expect(faults.map(({ file, message }) => `${file}: ${message}`)).toEqual([
    expect.stringContaining('views/wrong: Unknown component "c/pickerx"'),
    expect.stringContaining('views/wrong: Unknown component "c/chartx"'),
    expect.stringContaining('views/wrong: Unknown asset "zapx.svg"'),
  ])
})

test('the Nunjucks adapter leaves alone raw text, and an import that refuses the context', () => {
  const app = project({ 'm.njk': '{% macro m() %}[{{ a }}]{% endmacro %}' })
  const environment = nunjucks.configure(app.root)
  addToNunjucks(environment)
  const template = '{% from "m.njk" import m without context %}{{ m() }}{% raw %}{% import "m" as m %}{% endraw %}'
  expect(environment.renderString(template, { a: 1 })).toBe('[]{% import "m" as m %}')
})

test('the typed names list the components, and no internal asset', async () => {
  const app = project(FILES, { ...config, types: 'assets.d.ts' })
  await app.write()
  const text = readFileSync(app.path('assets.d.ts'), 'utf8')
  expect(text).toContain('interface ComponentNames {\n    "c/chart": true\n    "c/picker": true\n  }')
  expect(text).not.toContain('"_')
})

test('the inspector offers their calls, and shows no internal asset', async () => {
  const { text } = await project(FILES, config).serve('development')
  const html = (await text('/assets/_inspect')).replaceAll('&#39;', "'")
  expect(html).toContain(`data-copy="assets.use('c/picker')"`)
  expect(html).toContain(`data-copy="assets.islandTag('c/chart', {})"`)
  expect(html).toContain(`data-copy="assets.svgTag('zap.svg')"`)
  expect(html.slice(html.indexOf('<body'))).not.toMatch(/scriptTag|stylesheetTag|_islands|_components/)
})
