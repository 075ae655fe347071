import { expect, test } from 'vitest'
import { project } from '../support/project.ts'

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
