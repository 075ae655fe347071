import { mkdirSync, symlinkSync } from 'node:fs'
import { describe, expect, test } from 'vitest'
import { project, runScripts } from '../support/project.ts'

test.each([{}, { 'tsconfig.json': '{}' }])('classic scripts share enums and namespaces, with %j', async (tsconfig) => {
  const app = project({
    ...tsconfig,
    'assets/app.ts':
      '//= require lib/a\nnamespace N { export const b = 2 }\nlog([Size.Large, Size[0], N.a, N.b].join())',
    'assets/lib/a.ts': 'enum Size { Small, Large }\nnamespace N { export const a = 1 } // end',
  })
  expect(await app.run('app.js')).toEqual(['1,Small,1,2'])
})

test('a change to a tsconfig that a package provides is seen', async () => {
  const factory = (name) => ({
    'node_modules/base/tsconfig.json': `{ "compilerOptions": { "jsx": "react", "jsxFactory": "${name}" } }`,
  })
  const app = project({
    ...factory('a'),
    'tsconfig.json': '{ "extends": "base/tsconfig.json", }',
    'assets/app.tsx': 'const a = () => "a", b = () => "b"; log(<i />)',
  })
  expect(await app.run('app.js')).toEqual(['a'])
  expect(await app.edit(factory('b')).run('app.js')).toEqual(['b'])
})

describe.each([
  ['a tsconfig of its own', { 'app/tsconfig.json': '{}' }],
  ['no tsconfig', {}],
])('in an app with %s', (_name, files) => {
  const tsconfig = (factory) =>
    JSON.stringify({
      compilerOptions: {
        jsx: 'react',
        jsxFactory: factory,
        experimentalDecorators: true,
        paths: { '~/*': ['./src/*'] },
      },
    })

  test("a workspace's package is compiled with its own tsconfig", async () => {
    const workspace = project({
      ...files,
      'app/assets/app.js': 'import "ui"',
      'ui/package.json': '{ "name": "ui", "exports": "./src/index.tsx" }',
      'ui/tsconfig.json': tsconfig('first'),
      'ui/src/factories.ts': 'export const first = () => "first", second = () => "second"',
      'ui/src/index.tsx': `import { first, second } from '~/factories'
        const mark = (_target: object, key: unknown) => void log(key)
        class A { @mark field = 1 }
        log(<p />)`,
    })
    mkdirSync(workspace.path('app/node_modules'))
    symlinkSync(workspace.path('ui'), workspace.path('app/node_modules/ui'), 'junction')
    const run = async () => {
      const config = { outDir: '../public/assets', bundles: { 'app.js': { files: 'app', format: 'iife' } } }
      await workspace.write({ root: workspace.path('app'), config })
      return runScripts([workspace.read('app.js')]).logged
    }
    expect(await run()).toEqual(['field', 'first'])
    workspace.edit({ 'ui/tsconfig.json': tsconfig('second') })
    expect(await run()).toEqual(['field', 'second'])
  })
})
