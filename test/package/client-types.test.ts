import { spawnSync } from 'node:child_process'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout, project } from '../support/project.ts'

test('fastify-assets/client types every kind of import', () => {
  const compilerOptions = {
    strict: true,
    noEmit: true,
    module: 'preserve',
    target: 'es2022',
    types: ['fastify-assets/client'],
  }
  const app = project({
    'tsconfig.json': JSON.stringify({ compilerOptions: { ...compilerOptions, noUncheckedSideEffectImports: true } }),
    'app.ts': `import './a.scss'
      import styles from './a.module.scss'
      import css from './a.css?inline'
      import text from './a.txt?raw'
      import image from './a.png'
      import url from './w.ts?worker&url'
      import Own from './w.ts?worker'
      import init from './a.wasm?init'
      import { urls, version } from 'assets:release?**/*.css'
      import sheet from './a.css' with { type: 'css' }
      import source from './a.svg' with { type: 'text' }
      import bytes from './a.png' with { type: 'bytes' }
      const typed: [CSSStyleSheet, string, Uint8Array] = [sheet, source, bytes]
      const texts: string[] = [styles.big, css, text, image, url, version, import.meta.env.BASE_URL, ...urls]
      const flag: boolean = import.meta.env.DEV
      const worker: Worker = new Own()
      const instance: Promise<WebAssembly.Instance> = init()
      const eager: Record<string, number> = import.meta.glob<number>('./*', { eager: true, import: 'default' })
      const lazy: Record<string, () => Promise<string>> = import.meta.glob('./*', { query: '?raw', import: 'default' })
      import.meta.hot?.accept((next) => next?.render())
      import.meta.hot?.accept(['./a.js'], ([next]) => next?.default)
      import.meta.hot?.dispose((data) => data.count++)
      import.meta.hot?.on('vite:afterUpdate', ({ updates }) => updates.map(({ path }) => path.length))
      // @ts-expect-error Production has none.
      import.meta.hot.invalidate()
      // @ts-expect-error It may be unset.
      const variable: string = import.meta.env.PUBLIC_API
      // @ts-expect-error It is not public.
      import.meta.env.SECRET
      // @ts-expect-error It is a URL.
      const size: number = image`,
  }).install('fastify-assets')
  const { stdout, status } = spawnSync(process.execPath, [join(checkout, 'node_modules/typescript/bin/tsc')], {
    cwd: app.root,
    encoding: 'utf8',
  })
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 })
})
