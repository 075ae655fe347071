import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync, readFileSync } from 'node:fs'
import { describe, expect, onTestFinished, test } from 'vitest'
import { launch } from '../support/apps.ts'
import { checkout, command, installed, project, urlsIn } from '../support/project.ts'

const text = (app, name) => readFileSync(app.path(name), 'utf8')
const packageOf = (app) => JSON.parse(text(app, 'package.json'))
const init = async (app, ...flags) => JSON.parse((await app.cli('init', '--json', ...flags)).stdout)
const configOf = async (app) => (await import(app.path('assets.config.mjs'))).default

describe('in an empty folder', () => {
  test('it makes an app that runs in both modes', async () => {
    const app = project({})
    expect((await app.cli('init')).stdout).toContain('npm install && npm run dev')
    expect(Object.keys(packageOf(app).dependencies)).toEqual(['@fastify/view', 'eta', 'fastify', 'fastify-assets'])
    await app.install('fastify-assets', 'fastify', '@fastify/view', 'eta').cli('write')
    for (const flags of [[], ['--production']]) {
      const { url } = await launch(app.root, [process.execPath, 'server.mjs', ...flags])
      const sheet = urlsIn(await (await fetch(url)).text()).find((address) => address.endsWith('.css'))
      expect(await (await fetch(url + sheet)).text()).toContain('#2563eb')
    }
    const again = await init(app)
    expect(again).toMatchObject({ created: [], updated: [] })
    expect(again.next).not.toContain('add:')
  })

  test('the app asks for our Node versions, and starts without what its config imports', async () => {
    const app = project({})
    expect((await init(app)).next).toContain('will hold the compilers')
    const enginesOf = (folder) => JSON.parse(readFileSync(`${folder}/package.json`, 'utf8')).engines
    for (const folder of [app.root, checkout, `${checkout}/runtime`])
      expect(enginesOf(folder)).toEqual(enginesOf(installed('rolldown')))
    await app.install('fastify-assets', 'fastify', '@fastify/view', 'eta').cli('write')
    app.edit({ 'assets.config.mjs': "import 'unplugin-vue/rolldown'" })
    expect((await fetch((await launch(app.root, ['npm', 'start'])).url)).status).toBe(200)

    app.edit({ 'app.mjs': text(app, 'app.mjs').replace('root, manifest,', 'root,') })
    await expect(launch(app.root, ['npm', 'start'])).rejects.toThrow(/unplugin-vue.*pass the option "manifest: /s)
  })

  test.each([
    ['yarn@1.22.22', 'yarn install --frozen-lockfile'],
    ['yarn@4.9.1', 'yarn install --immutable'],
    ['bun@1.2.0', 'bun install --frozen-lockfile'],
  ])('the Dockerfile installs with %s', async (packageManager, command) => {
    const app = project({ 'package.json': JSON.stringify({ packageManager }) })
    await init(app)
    expect(text(app, 'Dockerfile')).toContain(command)
  })

  test('the app says in a line why it cannot start', async () => {
    const app = project({})
    await init(app)
    app.install('fastify-assets', 'fastify', '@fastify/view', 'eta')
    const start = (env) => launch(app.root, [process.execPath, 'server.mjs'], env)
    await expect(start({ NODE_ENV: 'production' })).rejects.toThrow(
      /:\nthere is no manifest.*\s+Run .*"npx assets write"\.\n$/,
    )
    const { port } = new URL((await start({})).url)
    await expect(start({ PORT: port })).rejects.toThrow(`Port ${port} is in use`)
  })

  test('a package.json and its packages count as nothing, and give the defaults', async () => {
    const app = project({
      'package.json': JSON.stringify({
        type: 'commonjs',
        scripts: { test: 'echo "Error: no test specified" && exit 1', dev: 'mine' },
        dependencies: { express: '4', 'fastify-assets': 'file:a.tgz', 'htmx.org': '2' },
      }),
      'node_modules/express/index.js': '',
      'eslint.config.js': '',
    })
    await init(app)
    expect(text(app, 'app.mjs')).toContain('fastify-assets/express')
    expect(text(app, 'assets/app.js')).toContain('htmx.org')
    expect(packageOf(app).scripts).toMatchObject({ test: 'node --test', dev: 'mine', build: 'assets write --strict' })
    expect(packageOf(app).dependencies).toMatchObject({ express: '4', 'fastify-assets': 'file:a.tgz' })
  })

  test.each([
    ['assets/', { 'assets/site.ts': 'log(1)', 'assets/site.css': 'a { top: 0 }' }],
    ['a config', { 'lib.css': 'a{top:0}', 'assets.config.json': '{ "bundles": { "site.css": "./lib.css" } }' }],
  ])('the layout uses the bundles that %s has already', async (_name, files) => {
    const app = project(files)
    expect((await init(app, '--css', 'tailwind')).next).toContain('--css added no file')
    app.install('fastify-assets', 'fastify', '@fastify/view', 'eta')
    const { url } = await launch(app.root, [process.execPath, 'server.mjs'])
    expect(urlsIn(await (await fetch(url)).text())).toContainEqual(expect.stringMatching(/site.*\.css$/))
  })

  test('--root makes the folder, and the command to go there is quoted', async () => {
    const app = project({})
    expect((await init(app, '--root', "it's new")).next).toContain(`cd 'it'\\''s new' && npm install`)
    expect(existsSync(app.path("it's new/server.mjs"))).toBe(true)
  })

  test.each([
    [{}, ['--css', 'less'], 2, 'sass, tailwind, bootstrap'],
    [{ 'package.json': '{ "a": }' }, [], 1, 'package.json is not valid'],
    [{ 'package.json': '{ "scripts": [] }' }, [], 1, '"scripts" must be an object'],
    [{ a: '' }, ['--root', 'a'], 1, 'is a file'],
    [{ views: '' }, [], 1, 'views is a file'],
  ])('%j with %j is refused, and nothing is written', async (files, flags, code, message) => {
    const app = project(files)
    expect(await app.cli('init', ...flags)).toMatchObject({ code, stderr: expect.stringContaining(message) })
    expect(app.tree('.')).toEqual(Object.keys(files))
  })
})

describe('on a terminal', () => {
  /** Runs init under `script`, which gives it a terminal, and types each answer when its question shows. */
  async function answer(app, flags, answers) {
    const env = { ...process.env, CI: '', NODE: process.execPath, COMMAND: command }
    const line = `stty columns 100 rows 40; "$NODE" "$COMMAND" init ${flags}`
    const child = spawn('script', ['--quiet', '--return', '--command', line, '/dev/null'], { cwd: app.root, env })
    onTestFinished(() => void child.kill())
    const closed = once(child, 'close')
    let output = ''
    child.stdout.on('data', (chunk) => (output += chunk))
    for (const [question, keys] of Object.entries(answers)) {
      await expect.poll(() => output, { timeout: 60_000 }).toContain(question)
      child.stdin.write(keys)
    }
    return { code: (await closed)[0], output }
  }

  test('it asks for what no flag has chosen', async () => {
    const app = project({})
    const down = '\x1b[B'
    const { code, output } = await answer(app, '--css bootstrap', {
      'Which server?': `${down}${down}\r`,
      'Which language for the server?': `${down}\r`,
      'Which scripts?': '\r',
    })
    expect(code).toBe(0)
    expect(output).not.toContain('Which stylesheets?')
    expect(Object.keys(packageOf(app).dependencies)).toContain('hono')
    expect(Object.keys(packageOf(app).devDependencies)).toEqual([
      '@popperjs/core',
      '@types/node',
      'bootstrap',
      'nodemon',
      'tsx',
      'typescript',
    ])
  })

  test('with --server, --css and --js it asks nothing', async () => {
    const app = project({})
    const { output } = await answer(app, '--server hono --css sass --js plain', {})
    expect(output).not.toContain('Which')
    expect(text(app, 'app.mjs')).toContain('new Hono()')
  })

  test('Ctrl-C leaves the folder empty', async () => {
    const app = project({})
    expect((await answer(app, '', { 'Which server?': '\x03' })).code).toBe(1)
    expect(app.tree('.')).toEqual([])
  })
})

describe('in an existing app', () => {
  test.each([
    ['plain', []],
    ['htmx', []],
    ['stimulus', ['assets/controllers/counter_controller.js']],
  ])('--js %s adds no view and no component', async (js, more) => {
    const app = project({ 'server.js': '' })
    const { created } = await init(app, '--js', js)
    expect(created.filter((name) => name.includes('/'))).toEqual(['assets/app.js', 'assets/app.scss', ...more])
    expect(await configOf(app)).toEqual({})
  })

  test('it adds what is missing, and overwrites nothing', async () => {
    const app = project({
      'src/server.js': '',
      'assets/app.ts': 'mine',
      '.gitignore': '/node_modules\r\n.env',
      'package.json':
        '{\r\n\t"scripts": {\r\n\t\t"assets:write": "mine"\r\n\t},\r\n\t"devDependencies": { "fastify-assets": "1" }\r\n}\r\n',
    })
    const { created, updated, next } = await init(app)
    expect([created, updated]).toEqual([
      ['assets.config.mjs', 'assets/app.scss'],
      ['.gitignore', 'package.json'],
    ])
    expect(next).toContain('app.register(assets)')
    expect(text(app, '.gitignore')).toBe('/node_modules\r\n.env\r\npublic/assets/\r\n')
    expect(text(app, 'package.json')).toContain('"mine",\r\n\t\t"assets:clean": "assets clean"\r\n\t},')
    expect((await app.cli('init')).stdout).toContain('Nothing was missing')
  })

  test.each([
    [
      'a Rails-style tree',
      {
        'app/assets/config/manifest.js': '//= link_tree ../images',
        'app/assets/javascripts/application.js': '//= require vendored\n//= require_tree .',
        'app/assets/javascripts/cart.js': 'log(1)',
        'app/assets/stylesheets/application.css.scss': '@use "base";',
        'app/assets/stylesheets/base.scss': 'a { background: image-url("dot.svg") }',
        'app/assets/images/dot.svg': '<svg/>',
        'vendor/assets/javascripts/vendored.js': 'log(0)',
      },
      ['application.css', 'application.js', 'dot.svg'],
    ],
    [
      "connect-assets' folders",
      { 'assets/js/site.js': '//= require menu', 'assets/js/menu.js': 'log(1)', 'assets/css/site.css': 'a{top:0}' },
      ['site.css', 'site.js'],
    ],
    [
      'public/js, but no upload',
      {
        "public/js/it's.js": 'log(1)',
        'public/css/site.css': 'a { background: url(/images/dot.svg) }',
        'public/images/dot.svg': '<svg/>',
        'public/uploads/passport.png': '',
      },
      ['css/site.css', 'images/dot.svg', "js/it's.js"],
    ],
    [
      'src/client, and not what was built from it',
      {
        'src/client/main.ts': 'import "./main.css"; import { a } from "./util.js"; log(a)',
        'src/client/admin.ts': 'import { a } from "./util"; log(a)',
        'src/client/util.ts': 'export const a = 1',
        'src/client/util.test.ts': 'import "node:test"',
        'src/client/env.d.ts': '',
        'src/client/main.css': 'a{top:0}',
        'public/js/bundle.js': 'log(1)',
      },
      ['admin.js', 'main.js'],
    ],
    [
      'a source, and not what was compiled from it',
      { 'public/stylesheets/style.scss': 'a { b { top: 0 } }', 'public/stylesheets/style.css': 'old { top: 0 }' },
      ['stylesheets/style.css'],
    ],
  ])('the config builds %s', async (_name, files, names) => {
    const app = project({ 'server.js': '', ...files })
    expect((await init(app)).created).toEqual(['assets.config.mjs', '.gitignore', 'package.json'])
    expect((await app.write()).warnings).toEqual([])
    expect(Object.keys(app.manifest().assets).filter((name) => !name.startsWith('_'))).toEqual(names)
    for (const name of names) expect(app.read(name)).not.toContain('old{')
  })

  test("the app's own public/assets is neither hidden nor ignored", async () => {
    const app = project({ 'server.js': '', 'public/assets/logo.png': '' })
    await init(app)
    expect(await configOf(app)).toEqual({ outDir: 'public/built', prefix: '/built' })
    expect(text(app, '.gitignore')).toBe('node_modules/\npublic/built/\n')
  })

  test('the tags are those of the files that the views load, in their order', async () => {
    const app = project({
      'server.js': '',
      'views/layout.ejs': '<head><script src="/js/b.js"></script></head>',
      'views/footer.ejs': '<script src="/js/a.js?v=2"></script>',
      ...Object.fromEntries(['a', 'b', 'unused'].map((name) => [`public/js/${name}.js`, ''])),
    })
    app.edit({ 'public/a/upload.png': '', 'public/images/logo.png': '' })
    expect((await init(app)).next.match(/\w+Tag\(.*\)/g)).toEqual([
      "scriptTag('js/b')",
      "scriptTag('js/a')",
      "imageTag('images/logo.png')",
    ])
  })

  test.each([
    ['layout.pug', "head\n  link(rel='stylesheet', href='/css/a.css', media='print')", "('css/a', { media: 'print' })"],
    ['layout.pug', "head\n  script(\n    src='/js/b.js'\n    async\n  )", "('js/b', { async: true })"],
    ['layout.ejs', '<head><script nonce="<%= n %>" src="/js/b.js" DEFER="defer">', "('js/b', { defer: true })"],
    ['layout.ejs', '<head><script defer src="/x.js"></script><script src="/js/b.js" title="defer">', "('js/b')"],
    ['layout.ejs', `<head><link href="/css/a.css" media="print" onload="this.media='all'">`, "('css/a')"],
    ['layout.ejs', '<head><script async src="https://x.test/js/b.js"></script><script src="/js/b.js">', "('js/b')"],
    ['layout.ejs', '<head><script defer src="/admin/js/b.js"></script><script src="/js/b.js?v=2">', "('js/b')"],
    ['layout.ejs', '<head><script async src="/js/b.json"></script><script src="/static/js/b.js">', "('js/b')"],
    ['layout.ejs', '<head><script defer src="js/b.js">', "('js/b', { defer: true })"],
    ['layout.pug', "head\n  script(defer src=base + '/js/b.js')", "('js/b', { defer: true })"],
  ])('a tag in %s is replaced by one that means the same: %s', async (name, view, call) => {
    const app = project({ 'server.js': '', [`views/${name}`]: view, 'public/css/a.css': '', 'public/js/b.js': '' })
    expect((await init(app)).next).toContain(`Tag${call}`)
  })

  test.each([
    [
      'NestJS on Fastify',
      { '@nestjs/core': '11', '@nestjs/platform-fastify': '11' },
      {
        'src/main.ts':
          "import 'a'\nasync function start() {\n  const app = await NestFactory.create<App>(AppModule)\n}",
      },
      ['top of src/main.ts', "import assets from 'fastify-assets'\n", 'in line 3', 'await app.register(assets)'],
    ],
    [
      'Hono with JSX, and not its file of routes',
      { hono: '4' },
      {
        'routes/a.ts': 'const posts = new Hono()',
        'src/web/index.tsx': "import 'a'\nexport const site = new Hono<Env>()",
        'src/web/layout.tsx': 'export const Layout = () => <html><head></head></html>',
      },
      ['site.use(', 'head of src/web/layout.tsx', "{raw(c.var.assets.stylesheetTag('app'))}"],
    ],
    [
      'a framework that it does not know',
      { polka: '1' },
      { 'index.js': 'const app = polka()' },
      ['No Fastify, Express, Hono, Koa or hapi app was found'],
    ],
    [
      "a test's own app",
      { express: '5' },
      { 'app.js': 'const app = express()', 'routes/testutils/setup.js': 'const app = express()' },
      ['top of app.js', 'an app of their own in routes/testutils/setup.js.'],
    ],
    [
      'code that would drop the helpers',
      { express: '5' },
      { 'a.js': 'res.locals = { ...res.locals, user }', 'b.js': 'res.locals = { user }' },
      ['Start it with ...res.locals in b.js.'],
    ],
    ['Koa by its package', { koa: '3' }, { 'index.js': '' }, ['docs/guides/koa.md']],
    ['hapi by its package', { '@hapi/hapi': '21' }, { 'index.js': '' }, ['docs/guides/hapi.md']],
  ])('it recognises %s', async (_name, dependencies, files, lines) => {
    const { next } = await init(project({ ...files, 'package.json': JSON.stringify({ dependencies }) }))
    for (const line of lines) expect(next).toContain(line)
  })

  test('the flags choose the starter assets, and bring their packages', async () => {
    const app = project({ 'server.js': '' })
    const { created } = await init(app, '--css', 'tailwind', '--js', 'stimulus')
    expect(created.filter((name) => name.includes('/'))).toEqual([
      'assets/app.css',
      'assets/app.js',
      'assets/controllers/counter_controller.js',
    ])
    app.install(...Object.keys(packageOf(app).devDependencies))
    expect((await app.write()).warnings).toEqual([])
  })

  test("a pnpm workspace's settings are printed, and not hidden by a second file", async () => {
    const app = project({ 'pnpm-workspace.yaml': 'packages: [apps/*]', 'apps/web/server.js': '' })
    const { next, created } = await init(app, '--root', 'apps/web')
    expect(next).toContain('Add this to pnpm-workspace.yaml:\n\n  allowBuilds:')
    expect(next).toContain('Run "pnpm install"')
    expect(created).not.toContain('pnpm-workspace.yaml')
  })
})

test('write --if-missing writes only the first time', async () => {
  const app = project({ 'assets/app.js': 'log(1)' })
  await app.cli('write', '--if-missing')
  app.edit({ 'assets/app.js': 'log(2)' })
  expect(await app.cli('write', '--if-missing')).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('nothing was built'),
  })
  expect(app.read('app.js')).toBe('log(1);')
})
