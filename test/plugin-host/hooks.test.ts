import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { describe, expect, test } from 'vitest'
import { write } from '../../src/commands/write.ts'
import { checkout, project, runScripts, urlsIn } from '../support/project.ts'

const tree = {
  'assets/app.js': '//= require l/a\nlog( "app" )',
  'assets/l/a.js': 'log( "a" )',
  'assets/app.css': 'a { top: 0 }',
}
const plugin = (hooks) => ({ plugins: [{ name: 'mine', declaresInputs: true, ...hooks }] })

test("the manual's plugin is under 20 lines, and runs", async () => {
  const [, config] = /```js\n(.*?)```/s.exec(readFileSync(join(checkout, 'docs/reference/plugins/writing.md'), 'utf8'))
  expect(config.trim().split('\n').length).toBeLessThan(20)
  const app = project({
    'assets.config.mjs': config,
    'assets/app.js': 'import rows from "./d/a.csv"; log(rows.join("|"))',
    'assets/d/a.csv': 'a,b\r\n1,2\r\n',
  })
  expect(await app.run('app.js')).toEqual(['a,b|1,2'])
  expect(await app.edit({ 'assets/d/a.csv': 'a,b\n1' }).failure()).toMatch(/another length.*d\/a.csv:2/s)
})

test.each(['classic', 'module'])(
  'the hooks of a %s bundle run in order, with its meta, and then come from the cache',
  async (format) => {
    const calls = []
    const note =
      (hook) =>
      ({ name, bundle, code }) => {
        calls.push([hook, name, bundle.meta.team, code.includes('\n\t') || /log\( ?"app/.test(code)])
      }
    const hooks = Object.fromEntries(
      ['finishBundle', 'minify', 'transformBundle', 'transformFile'].map((hook) => [hook, note(hook)]),
    )
    const bundles = { 'x.js': { files: 'app', format, meta: { team: 'a' } }, 'other.css': 'app' }
    const app = project(
      { ...tree, 'assets/app.js': 'log( "app" )' },
      { bundles, ...plugin({ include: 'x.js', ...hooks }) },
    )
    await app.write()
    await app.write()
    expect(calls).toEqual([
      ['transformFile', 'app.js', 'a', true],
      ['transformBundle', 'x.js', 'a', true],
      ['minify', 'x.js', 'a', true],
      ['finishBundle', 'x.js', 'a', false],
    ])
  },
)

test('a stylesheet that is changed whole is minified after, and a minifier can take over', async () => {
  const transformBundle = ({ name, code }) => (name.endsWith('.css') ? `${code}b { top: 1px }` : undefined)
  const app = project(
    tree,
    plugin({ transformBundle, minify: ({ name }) => (name === 'app.js' ? 'mine()' : undefined) }),
  )
  expect([await app.build('app.css'), app.read('app.js')]).toEqual(['a{top:0}b{top:1px}', 'mine()'])
})

test('a bundle that a plugin changes whole is one file in development', async () => {
  const app = project(tree, plugin({ include: '*.js', finishBundle: ({ code }) => `${code};log("end")` }))
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  expect(runScripts(await Promise.all(urlsIn(await text('/')).map(text))).logged).toEqual(['a', 'app', 'end'])
})

test('an exclusion of a file holds although its bundle is included', async () => {
  const app = project(
    tree,
    plugin({ include: ['app.js', '!l/**'], transformFile: ({ code }) => code.replace(/"\w+"/, '"x"') }),
  )
  expect(await app.run('app.js')).toEqual(['a', 'x'])
})

test('a custom directive stands for built-in ones, and what it reads is tracked', async () => {
  const directives = {
    require_listed: ([list], context) =>
      context
        .read(list)
        .split(' ')
        .map((name) => ['require', name]),
  }
  const app = project(
    { ...tree, 'assets/app.js': '//= require_listed list.txt', 'assets/l/b.js': 'log("b")', 'list.txt': 'l/b l/a' },
    plugin({ directives }),
  )
  expect(await app.run('app.js')).toEqual(['b', 'a'])
  expect(await app.edit({ 'list.txt': 'l/c' }).failure()).toMatch(/cannot find "l\/c".*app.js:1/s)
})

test('a plan can add, derive and remove assets', async () => {
  const shout = { name: 'shout', declaresInputs: true, transformFile: ({ code }) => code.replace('"a"', '"A"') }
  const plan = (planned) => {
    planned.addBundle('loud.js', { from: 'app.js', minify: false, plugins: [shout], file: 'v1/loud.[hash].js' })
    planned.addAsset('where.txt', {
      file: 'where.txt',
      render: (context) => context.withHelpers((assets) => assets.path('loud.js')),
    })
    planned.remove('app.css')
  }
  const app = project(tree, plugin({ plan }))
  expect([await app.run('loud.js'), await app.run('app.js')]).toEqual([
    ['A', 'app'],
    ['a', 'app'],
  ])
  expect(app.read('where.txt')).toMatch(/^\/assets\/v1\/loud\.\w{16}\.js$/)
  expect(Object.keys(app.manifest().assets)).toEqual(['app.js', 'loud.js', 'where.txt'])
  expect((await app.write()).compiled).toBe(0)
})

test('the life of a write, and of a development server', async () => {
  const events = []
  const hooks = {
    buildStart: ({ mode, watching }) => events.push(`start ${mode} ${watching}`),
    fileWritten: ({ path }) => events.push(readFileSync(path, 'utf8')),
    buildEnd: ({ manifest, outDir }) => events.push(`end ${Object.keys(manifest.assets)} ${Boolean(outDir)}`),
    close: () => events.push('close'),
  }
  const app = project({ 'assets/a.txt': 'content' }, plugin(hooks))
  await app.write()
  await (await app.serve('development')).server.close()
  expect(events).toEqual([
    'start production false',
    'content',
    'end a.txt true',
    'close',
    'start development true',
    'end a.txt false',
    'close',
  ])
})

const boom = () => {
  throw new Error('boom')
}

test.each([
  [{ transformFile: boom, include: 'l/*' }, /plugin "mine" failed: boom\s+assets\/l\/a.js/],
  [{ finishBundle: boom, include: '*.css' }, /plugin "mine" failed: boom\s+app.css/],
  [{ transformStatic: (_file, context) => context.fail('boom') }, /plugin "mine" failed: boom\s+assets\/a.txt/],
  [{ buildStart: boom }, /plugin "mine" failed: boom/],
  [{ plan: (plan) => plan.addAsset('../x.txt', { render: () => '' }) }, /"mine".*no path below outDir/],
  [{ plan: (plan) => plan.addAsset('app.js', { render: () => '' }) }, /"mine".*"app.js" already/],
])('a failure names the plugin and the file (%#)', async (hooks, message) => {
  expect(await project({ ...tree, 'assets/a.txt': '' }, plugin(hooks)).failure()).toMatch(message)
})

test("a user's plugin that is named typescript runs in a module bundle", async () => {
  const compilers = { '.ts': { to: '.js', compile: ({ code }) => code.replace('one', 'two') } }
  const app = project(
    { 'assets/app.ts': 'import "./l/a"', 'assets/l/a.ts': 'log("one")' },
    plugin({ name: 'typescript', compilers }),
  )
  expect(await app.run('app.js')).toEqual(['two'])
})

test('a plugin may hold circular state', async () => {
  const state = { all: [] }
  state.all.push(state)
  const app = project(tree, plugin({ state, cacheKey: state, include: 'l/*', transformFile: () => 'log("b")' }))
  expect(await app.run('app.js')).toEqual(['b', 'app'])
  expect((await app.write()).compiled).toBe(0)
})

test.each(['transformFile', 'buildStart'])('an exception in %s keeps its cause and its stack', async (hook) => {
  const error = await project(tree, plugin({ [hook]: boom }))
    .write()
    .catch((thrown) => thrown)
  expect(error.cause).toEqual(new Error('boom'))
  expect(error.stack).toMatch(/at .*boom .*hooks\.test\.ts/)
})

test('the command shows the line of the config at which a hook threw', async () => {
  const config = 'export default { plugins: [{ name: "mine",\n plan() { null.a } }] }'
  const { stderr } = await project({ ...tree, 'assets.config.mjs': config }).cli('write')
  expect(stderr).toMatch(/plugin "mine" failed: .*\n +at .*assets\.config\.mjs:2:\d+\)\n$/)
})

test('a compiler can list a folder, and refer to an asset from its CSS', async () => {
  const compile = ({ code }, context) =>
    context
      .list(`assets/${code}`)
      .map((name) => `a { top: url(${context.cssReference(`${code}/${name}`)}) }`)
      .join('')
  const app = project(
    { 'assets/app.icons': 'i', 'assets/i/a.png': 'a' },
    plugin({ compilers: { '.icons': { to: '.css', compile } } }),
  )
  expect(await app.build('app.css')).toContain(app.file('i/a.png'))
  expect(await app.edit({ 'assets/i/b.png': 'b' }).build('app.css')).toContain(app.file('i/b.png'))
})

test('a transform is told which files went into its code', async () => {
  const inputs = []
  const transformFile = (_source, context) => void inputs.push(...context.inputs())
  const app = project(
    { 'assets/app.scss': '@use "l/a";\n// !import "l/b"', 'assets/l/_a.scss': 'a { top: 0 }', 'assets/l/b.scss': '' },
    plugin({ transformFile }),
  )
  await app.write()
  expect(inputs).toEqual([
    { path: app.path('assets/l/b.scss'), how: 'inserted' },
    { path: app.path('assets/l/_a.scss'), how: 'compiled' },
  ])
})

describe('a subset', () => {
  const site = () =>
    project({
      'assets.config.yml': 'groups: { admin: [admin, "i/*"] }\nsourceMaps: true',
      'assets/admin.js': 'log(1)',
      'assets/site.css': 'a { background: url(i/a.png) }',
      'assets/i/a.png': '1',
      'assets/one.js': 'import "./l/s"',
      'assets/two.js': 'import "./l/s"; import("./l/z")',
      'assets/l/s.js': 'log(1)',
      'assets/l/z.js': 'log(1)',
    })

  test('keeps the rest, with the earlier files that it names, through a clean', async () => {
    const app = site()
    await app.write()
    const [before, image] = [app.manifest().assets, app.file('i/a.png')]
    for (const version of [2, 3]) {
      app.edit({ 'assets/admin.js': `log(${version})`, 'assets/i/a.png': `${version}`, 'assets/site.css': 'broken {' })
      expect((await app.cli('write', 'admin')).code).toBe(0)
    }
    await app.cli('clean', '--keep', '0', '--age', '0')
    const changed = Object.keys(before).filter((name) => app.file(name) !== before[name].file)
    expect(changed).toEqual(['admin.js', 'i/a.png'])
    expect(app.tree().filter((name) => name.startsWith('i/'))).toEqual([image, app.file('i/a.png')].sort())
    expect((await app.cli('verify')).code).toBe(0)
  })

  test('takes along the modules that share its chunks', async () => {
    const app = site()
    await app.write()
    const { assets } = await app
      .edit({ 'assets/l/s.js': 'log(2)', 'assets/two.js': 'import "./l/s"' })
      .write({ names: ['one'] })
    expect(assets.map(({ name }) => name)).toContain('two.js')
    expect(app.manifest().assets['_chunks/z.js']).toBeUndefined()
  })

  test('with an unknown name is an error', async () => {
    expect(await site().cli('write', 'admn')).toMatchObject({
      code: 1,
      stderr: expect.stringContaining('Did you mean "admin"'),
    })
  })
})

test("context.call runs one of the plugin's functions, in every build", async () => {
  let count = 0
  const app = project({ 'assets/app.js': 'log(0)' })
  const config = plugin({
    functions: { next: (step) => (count += step) },
    transformFile: async (_source, context) => `log(${await context.call('next', 2)})`,
  })
  await write({ root: app.root, config })
  await write({ root: app.root, config })
  expect(count).toBe(4)
})
