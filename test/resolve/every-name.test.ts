// Every kind of name, in every kind of reference. A name is the start of a path, and the reference adds a file's name to it.

import { mkdirSync, readFileSync, symlinkSync } from 'node:fs'
import { dirname } from 'node:path'
import { describe, expect, test } from 'vitest'
import { project } from '../support/project.ts'

const json = JSON.stringify
const kit = (manifest, folder = 'node_modules/kit') => ({
  [`${folder}/package.json`]: json({ name: 'kit', ...manifest }),
})
const paths = (targets) => json({ compilerOptions: { paths: targets } })

/** `name` must lead to `folder`, and not to `wrong`. `home` is where the referring file lies. */
const NAMES = {
  'a relative path': { name: './parts', folder: 'assets/parts', inConfig: './assets/parts' },
  'the load path': { name: 'parts', folder: 'vendor/parts', wrong: 'node_modules/parts' },
  'an alias for a folder': {
    name: '@/parts',
    folder: 'src/parts',
    wrong: 'vendor/@/parts',
    config: { alias: { '@': './src' } },
  },
  'an alias that starts with a tilde': {
    name: '~/parts',
    folder: 'src/parts',
    wrong: 'vendor/parts',
    config: { alias: { '~/': './src/' } },
  },
  'an alias for a package': {
    name: 'old/parts',
    folder: 'node_modules/kit/dist/parts',
    wrong: 'node_modules/old/parts',
    files: kit({ exports: { './*': './dist/*' } }),
    config: { alias: { old: 'kit' } },
  },
  'a tsconfig path': {
    name: '@parts',
    folder: 'src/parts',
    files: { 'tsconfig.json': paths({ '@parts/*': ['./nowhere/*', './src/parts/*'] }) },
  },
  'a tsconfig path with a tilde': {
    name: '~/parts',
    folder: 'src/parts',
    files: { 'tsconfig.json': paths({ '~/*': ['./src/*'] }) },
  },
  'a tsconfig path into a package': {
    name: '@parts',
    folder: 'node_modules/kit/dist/parts',
    files: {
      'tsconfig.json': paths({ '@parts/*': ['./node_modules/kit/dist/parts/*'] }),
      ...kit({ exports: './a.js' }),
    },
  },
  "a tsconfig's baseUrl": {
    name: 'parts',
    folder: 'src/parts',
    files: { 'tsconfig.json': json({ compilerOptions: { baseUrl: 'src' } }) },
  },
  'a jsconfig path': {
    name: '@/parts',
    folder: 'src/parts',
    files: { 'jsconfig.json': paths({ '@/*': ['./src/*'] }) },
  },
  "package.json's imports": {
    name: '#parts',
    folder: 'src/parts',
    files: { 'package.json': json({ imports: { '#parts/*': './src/parts/*' } }) },
  },
  "package.json's imports, into a package": {
    name: '#parts',
    folder: 'node_modules/kit/parts',
    files: { 'package.json': json({ imports: { '#parts/*': 'kit/parts/*' } }), ...kit({}) },
  },
  'a path in a package': { name: 'kit/parts', folder: 'node_modules/kit/parts', files: kit({}) },
  "a package's exports": {
    name: 'kit/parts',
    folder: 'node_modules/kit/dist',
    wrong: 'node_modules/kit/server',
    files: kit({ exports: { './parts/*': { node: './server/*', default: './dist/*' } } }),
  },
  'a condition from the config': {
    name: 'kit/parts',
    folder: 'node_modules/kit/src',
    wrong: 'node_modules/kit/dist',
    files: kit({ exports: { './parts/*': { custom: './src/*', default: './dist/*' } } }),
    config: { conditions: ['custom'] },
  },
  'a linked package': {
    name: 'kit/parts',
    folder: 'packages/kit/dist',
    files: kit({ exports: { './parts/*': './dist/*' } }, 'packages/kit'),
    links: { 'node_modules/kit': 'packages/kit' },
  },
  'a package with dedupe': {
    name: 'kit/parts',
    folder: 'node_modules/kit/parts',
    wrong: 'assets/node_modules/kit/parts',
    config: { dedupe: ['kit'] },
  },
  'a path out of a symlinked folder': {
    name: '../parts',
    folder: 'shared/parts',
    home: 'shared/entries',
    links: { assets: 'shared/entries' },
    inConfig: './shared/parts',
  },
  'a package beside the target of a symlinked folder': {
    name: 'kit/parts',
    folder: 'shared/node_modules/kit/parts',
    home: 'shared/entries',
    links: { assets: 'shared/entries' },
    inConfig: './shared/node_modules/kit/parts',
  },
}

const marked = (word) => ({
  'script.js': `console.log("${word}")`,
  'sheet.css': `.${word} { top: 0 }`,
  'scoped.module.css': `.base { --${word}: 0 }`,
  '_partial.scss': `.${word} { top: 0 }`,
  'mixins.less': `.${word} { top: 0 }`,
  'image.svg': `<svg id="${word}"/>`,
})

const module = (code) => ({ files: { 'app.js': `${code}; export {}` } })
const sheet = (extension, code, install?) => ({ files: { [`app.${extension}`]: code }, install })

const REFERENCES = {
  import: (name) => module(`import "${name}/script.js"`),
  require: (name) => module(`require("${name}/script.js")`),
  'import()': (name) => module(`import("${name}/script.js")`),
  'an imported image': (name) => module(`import url from "${name}/image.svg"; console.log(url)`),
  'an imported stylesheet': (name) => module(`import "${name}/sheet.css"`),
  'new URL': (name) => module(`console.log(new URL("${name}/image.svg", import.meta.url))`),
  'import.meta.glob': (name) => module(`import.meta.glob("${name}/*.js", { eager: true })`),
  'a computed import': (name) => module(`import(\`${name}/\${window.name}.js\`)`),
  'a computed URL': (name) => module(`console.log(new URL(\`${name}/\${window.name}.svg\`, import.meta.url))`),
  '@import': (name) => sheet('css', `@import "${name}/sheet.css";`),
  'url()': (name) => sheet('css', `a { background: url(${name}/image.svg) }`),
  composes: (name) => ({
    files: {
      'app.js': 'import names from "./_own.module.css"; console.log(names)',
      '_own.module.css': `.own { composes: base from "${name}/scoped.module.css" }`,
    },
  }),
  "Sass's @use": (name) => sheet('scss', `@use "${name}/partial" as *;`),
  "Sass's @use, in a partial": (name) => ({
    files: { 'app.scss': '@use "own";', '_own.scss': `@use "${name}/partial" as *;` },
  }),
  "Sass's url()": (name) => sheet('scss', `a { background: url("${name}/image.svg") }`),
  "Less's @import": (name) => sheet('less', `@import "${name}/mixins";`, ['less']),
  "Tailwind's @import": (name) =>
    sheet('css', `@import "${name}/sheet.css"; @theme { --a: 1 }`, ['tailwindcss', '@tailwindcss/oxide']),
  'a directive': (name) => ({ files: { 'app.js': `//= require ${name}/script` } }),
  "a stylesheet's directive": (name) => sheet('css', `/*= require ${name}/sheet */`),
  require_tree: (name) => ({ files: { 'app.js': `//= require_tree ${name}` } }),
  bundles: (_, name) => ({ config: { bundles: { 'app.js': `${name}/script` } } }),
  'a glob in bundles': (_, name) => ({ config: { bundles: { 'app.js': `${name}/*.js` } } }),
  'a folder in bundles': (_, name) => ({ config: { bundles: { 'app.js': name } } }),
  static: (_, name) => ({ config: { static: `${name}/image.svg` } }),
}

const below = (folder, files) =>
  Object.fromEntries(Object.entries(folder ? files : {}).map(([name, text]) => [`${folder}/${name}`, text]))

describe.each(Object.entries(NAMES))('%s', (_kind, way) => {
  test.each(Object.keys(REFERENCES))('works in %s', async (kind) => {
    const { name, inConfig = name, folder, wrong, home = 'assets', links = {} } = way
    const reference = REFERENCES[kind](name, inConfig)
    const app = project(
      {
        ...below(home, { '_keep.txt': '', ...reference.files }),
        ...below(folder, marked('intended')),
        ...below(wrong, marked('mistaken')),
        ...way.files,
      },
      { paths: ['assets', 'vendor'], static: [], compress: false, ...way.config, ...reference.config },
    ).install(...(reference.install ?? []))
    for (const [link, target] of Object.entries(links)) {
      mkdirSync(dirname(app.path(link)), { recursive: true })
      symlinkSync(app.path(target), app.path(link), 'junction')
    }
    mkdirSync(app.path('vendor'), { recursive: true })

    const { warnings } = await app.write()
    const built = app.tree().map((file) => readFileSync(app.path(`public/assets/${file}`), 'utf8'))
    expect(built.join()).toContain('intended')
    expect(built.join()).not.toContain('mistaken')
    expect(warnings).toEqual([])
  })
})
