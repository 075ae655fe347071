import { describe, expect, onTestFinished, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

function setEnv(name, value) {
  process.env[name] = value
  onTestFinished(() => void delete process.env[name])
}

describe('CoffeeScript', () => {
  test('compiles in a scope of its own, with directives in # comments', async () => {
    const app = project({
      'assets/app.js.coffee': '#= require lib/a\nlog typeof secret\nlog (n * 2 for n in [1, 2]).join()',
      'assets/lib/a.coffee': 'secret = 1\nlog "a"',
    })
    expect(await app.run('app.js')).toEqual(['a', 'undefined', '2,4'])
  })

  test('a syntax error has its line', async () => {
    expect(await project({ 'assets/app.coffee': 'a = 1\nb = (]' }).failure()).toContain('assets/app.coffee:2:6')
  })
})

describe('.eta', () => {
  test('a script gets URLs under the host, data URIs and data, unescaped', async () => {
    const app = project(
      {
        'assets/app.js.eta':
          'log("<%= assets.url("a.txt") %>"); log("<%= dataUri("a.txt") %>"); log(<%= JSON.stringify(it.site) %>)',
        'assets/a.txt': 'é',
      },
      { host: 'https://cdn.test', data: { site: 'A & "B"' } },
    )
    expect(await app.run('app.js')).toEqual([
      `https://cdn.test/assets/${app.file('a.txt')}`,
      'data:text/plain;charset=utf-8;base64,w6k=',
      'A & "B"',
    ])
    app.config.host = 'https://other.test'
    expect((await app.run('app.js'))[0]).toContain('other.test')
  })

  test('chains into Sass, where a URL is relative', async () => {
    const app = project(
      {
        'assets/t.scss.eta':
          '$w: <%= width %>px; a { width: $w * 2; background: url(<%= assets.path("i/a b.png") %>) }',
        'assets/i/a b.png': 'x',
      },
      { data: { width: 4 } },
    )
    expect(await app.build('t.css')).toMatch(/width:8px;background:url\("?i\/a%20b-\w{16}\.png"?\)/)
  })

  test.each(['env("COLOUR")', 'env.COLOUR', 'process.env.COLOUR'])('%s is read in each write', async (read) => {
    const app = project({ 'assets/app.js.eta': `log("<%= ${read} %>")` })
    setEnv('COLOUR', 'red')
    expect(await app.run('app.js')).toEqual(['red'])
    // The template, and no step after it.
    expect((await app.write()).compiled).toBe(1)
    setEnv('COLOUR', 'blue')
    expect(await app.run('app.js')).toEqual(['blue'])
  })

  test('includes, read files, inlined assets and new assets are tracked', async () => {
    const app = project({
      'assets/app.js.eta':
        'log("<%= include("./parts/_p", { n: 1 }) %> <%= read("VERSION") %> <%= JSON.parse(assets.source("d.json")).a %> <%= assets.has("n.png") %>")',
      'assets/parts/_p.eta': 'p<%= it.n %>',
      'assets/d.json': '{"a":1}',
      VERSION: '1',
    })
    expect(await app.run('app.js')).toEqual(['p1 1 1 false'])
    for (const [change, expected] of [
      [{ 'assets/parts/_p.eta': 'q<%= n %>' }, 'q1 1 1 false'],
      [{ VERSION: '2' }, 'q1 2 1 false'],
      [{ 'assets/d.json': '{"a":3}' }, 'q1 2 3 false'],
      [{ 'assets/n.png': 'x' }, 'q1 2 3 true'],
    ]) {
      expect(await app.edit(change).run('app.js')).toEqual([expected])
    }
  })

  test("the config's functions are asked again in every build", async () => {
    let version = 1
    const app = project({ 'assets/app.js.eta': 'log(<%= version() %>)' }, { data: { version: () => version } })
    expect(await app.run('app.js')).toEqual([1])
    version = 2
    expect(await app.run('app.js')).toEqual([2])
  })

  test('markup is escaped', async () => {
    const app = project({ 'assets/p.html.eta': '<p><%= "<b>" %></p>' }, { bundles: { 'p.html': 'p.html' } })
    expect(await app.build('p.html')).toBe('<p>&lt;b&gt;</p>')
  })

  test.each([
    ['an unknown asset', '\n<%= assets.path("lgo.png") %>', /cannot find "lgo.png".*"logo.png".*app.js.eta:2/s],
    ['an unknown name', '\n\n<%= nope %>', /nope is not defined.*app.js.eta:3/s],
    ['an unclosed tag', '\n<%= 1', /unclosed tag.*app.js.eta:2/s],
    ['bad JavaScript', '<%= 1 %>\n<% let 1 %>\n<%= 2 %>', /app.js.eta:2/],
    ['its own URL', '<%= assets.path("app.js") %>', /refer to each other/],
  ])('%s is an error with its place', async (_name, code, message) => {
    expect(await project({ 'assets/app.js.eta': code, 'assets/logo.png': 'x' }).failure()).toMatch(message)
  })
})

describe('.erb', () => {
  test("Rails' asset helpers work in stylesheets and scripts", async () => {
    const app = project({
      'assets/app.css.erb': `<%# note %>a { background: url(<%= image_path 'a.png' %>) }
        b { background: url("<%= asset_data_uri("images/a.png") %>") }
        @font-face { src: url('<%= font_url("f.eot?#iefix") %>') }`,
      'assets/app.js.erb': 'log(<%= asset_path("a.png").to_json %>); log("<%%= x %>")',
      'assets/images/a.png': 'x',
      'assets/fonts/f.eot': 'f',
    })
    expect(await app.run('app.js')).toEqual([`/assets/${app.file('images/a.png')}`, '<%= x %>'])
    const css = app.read('app.css')
    for (const url of [app.file('images/a.png'), 'data:image/png;base64,eA==', `${app.file('fonts/f.eot')}?#iefix`]) {
      expect(css).toContain(url)
    }
  })

  test.each(['<%= Rails.env %>', '<% if x %>', '<%= asset_path("#{x}.png") %>'])('%s points to .eta', async (ruby) => {
    expect(await project({ 'assets/app.js.erb': `\n${ruby}` }).failure()).toMatch(/app.js.erb:2:1.*\.eta/s)
  })

  test('a missing asset is named with its line', async () => {
    const app = project({ 'assets/app.js.erb': '\n"<%= image_path("no.png") %>"' })
    expect(await app.failure()).toMatch(/cannot find "no.png".*app.js.erb:2:2/s)
  })
})

describe('client templates', () => {
  test('become functions on JST, under their logical names', async () => {
    const app = project({
      'assets/app.js': '//= require_tree ./t',
      'assets/t/row.jst.eta': "<li>'<%= it.name %><%~ it.raw %></li>",
      'assets/t/list.jst.eta': '<% it.names.forEach(name => { %><%~ include("t/row", { name }) %><% }) %>',
      'assets/t/old.jst.ejs': '<% if (on) { // yes %>\n<%= html %>|<%- html %><% } else { %>off<% } %>',
    })
    const { JST } = runScripts([await app.build('app.js')]).window
    expect(JST['t/list']({ names: ['<a>'], raw: '<b>' })).toBe("<li>'&#60;a&#62;<b></li>")
    expect(JST['t/old']({ on: true, html: '<i>' })).toBe('\n<i>|&#60;i&#62;')
    expect(JST['t/old']({ on: false })).toBe('off')
  })

  test("an unescaped <%= is a warning once the project has Node's EJS, where it escapes", async () => {
    const app = project({
      'package.json': '{}',
      'assets/app.js': '//= require_tree ./t',
      'assets/t/row.jst.ejs': '<li>\n<%= name %><%= note %></li>',
      'assets/t/adapted.jst.ejs': '<%- name %><% print(name) %>',
    })
    expect((await app.write()).warnings).toEqual([])

    app.edit({ 'package.json': '{ "dependencies": { "ejs": "^3.1.0" } }' })
    expect((await app.write()).warnings).toMatchObject([
      { message: expect.stringContaining('does not escape'), location: { file: 'assets/t/row.jst.ejs', line: 2 } },
    ])
    const { JST } = runScripts([app.read('app.js')]).window
    expect(JST['t/adapted']({ name: '<b>' })).toBe('&#60;b&#62;<b>')
  })

  test.each(['eta', 'ejs'])('bad code in a .jst.%s has its line', async (kind) => {
    expect(await project({ [`assets/t.jst.${kind}`]: 'a\n<% let 1 %>' }).failure()).toContain(`t.jst.${kind}:2`)
  })
})
