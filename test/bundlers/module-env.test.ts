// biome-ignore-all lint/suspicious/noTemplateCurlyInString: the strings are source files
import { readFileSync } from 'node:fs'
import { expect, onTestFinished, test, vi } from 'vitest'
import { moduleApp, runModule } from '../support/modules.ts'
import { runScripts } from '../support/project.ts'

function setEnv(name, value) {
  vi.stubEnv(name, value)
  onTestFinished(() => void vi.unstubAllEnvs())
}

test('import.meta.env has the mode and the public variables, and each source wins over the one before', async () => {
  setEnv('PUBLIC_E', 'process')
  const app = moduleApp({
    '.env': 'PUBLIC_A=env\nPUBLIC_B=env\nHOST=h.test\nPUBLIC_URL="https://${HOST}/a b" # note',
    '.env.local': 'PUBLIC_C=local\n  \nPUBLIC_B=local',
    '.env.production': 'PUBLIC_C=mode\nPUBLIC_D=mode',
    '.env.production.local': '\ufeffPUBLIC_D=mode local\r\nPUBLIC_E=file\r\n',
    '.env.development': 'PUBLIC_A=development',
    'assets/app.js': 'log(import.meta.env)',
  })
  expect(await runModule(app)).toEqual([
    {
      ...{ PUBLIC_A: 'env', PUBLIC_B: 'local', PUBLIC_C: 'mode', PUBLIC_D: 'mode local', PUBLIC_E: 'process' },
      ...{
        PUBLIC_URL: 'https://h.test/a b',
        BASE_URL: '/assets/',
        MODE: 'production',
        DEV: false,
        PROD: true,
        SSR: false,
      },
    },
  ])
})

test.each([
  ['log(import.meta.env.PUBLIC_A)', 'a'],
  ['log(import.meta.env?.["PUBLIC_A"].length)', 1],
  ['log((import.meta as any).env!.PUBLIC_A)', 'a'],
  ['log(import.meta.env["PUBLIC_" + "A"])', 'a'],
  ['const { PUBLIC_A } = import.meta.env; log(PUBLIC_A)', 'a'],
  ['const { env } = import.meta; log(env.PUBLIC_A)', 'a'],
  ['import.meta.env.PUBLIC_B = "b"; log(Object.keys(import.meta.env).includes("PUBLIC_B"))', true],
  ['log(import.meta.env.PUBLIC_UNSET ?? "none")', 'none'],
  ['log(import.meta.env.OWN)', 'defined'],
  ['log(import.meta.hot ? "hot" : "import.meta.env.DEV")', 'import.meta.env.DEV'],
  ['import value from "kit"; log(value)', 'a'],
])('%s', async (code, expected) => {
  const files = {
    '.env': 'PUBLIC_A=a',
    'assets/app.ts': code,
    'node_modules/kit/index.js': 'export default import.meta.env.PUBLIC_A',
  }
  expect(await runModule(moduleApp(files, { define: { 'import.meta.env.OWN': 'defined' } }))).toEqual([expected])
})

test('code for development is dropped from a release, and runs in development', async () => {
  const app = moduleApp({
    'assets/app.js': 'if (import.meta.env.DEV) log("only while developing", import.meta.env.MODE)',
  })
  expect(await app.build('app.js')).not.toContain('developing')
  const { text } = await app.serve('development')
  expect((await text('/assets/_module.app.js')) + (await text('/assets/app.js'))).toMatch(
    /"only while developing", "development"/,
  )
})

test('no other variable reaches a bundle, a map or the cache', async () => {
  setEnv('FROM_PROCESS', 'hunter2-process')
  const files = {
    '.env': 'SECRET=hunter2-file\nPUBLIC_A=shown',
    'assets/app.js': 'log(import.meta.env, import.meta.env.SECRET, import.meta.env.FROM_PROCESS)',
  }
  const app = moduleApp(files, { sourceMaps: true })
  const { warnings } = await app.write()
  expect(warnings.map(({ message }) => message)).toEqual([
    'import.meta.env.SECRET is always undefined',
    'import.meta.env.FROM_PROCESS is always undefined',
  ])
  for (const folder of ['public', 'node_modules/.cache']) {
    const all = app
      .tree(folder)
      .map((name) => readFileSync(app.path(`${folder}/${name}`), 'latin1'))
      .join()
    expect(all).toContain('shown')
    expect(all).not.toContain('hunter2')
  }
})

test('an error about a .env file does not quote it', async () => {
  const app = moduleApp({
    '.env': Buffer.from('SECRET=hunter2\xe9', 'latin1'),
    'assets/app.js': 'log(import.meta.env)',
  })
  const failure = await app.failure()
  expect(failure).toContain('.env is not valid UTF-8')
  expect(failure).not.toContain('hunter2')
})

test('the cache follows the public variables, and no others', async () => {
  const app = moduleApp({ 'assets/app.js': 'log(import.meta.env.VITE_A ?? null)' }, { envPrefix: ['VITE_', 'APP_'] })
  expect(await runModule(app)).toEqual([null])
  expect(await runModule(app.edit({ '.env': 'VITE_A=1' }))).toEqual(['1'])
  setEnv('VITE_A', '2')
  expect(await runModule(app)).toEqual(['2'])
  setEnv('UNRELATED', '1')
  expect((await app.write()).compiled).toBe(0)
})

test('an empty envPrefix is refused', async () => {
  expect(await moduleApp({ 'assets/app.js': '' }, { envPrefix: '' }).failure()).toMatch(/envPrefix.*empty/)
})

test.each([
  ['import.meta.env.VITE_A', /always undefined Set "envPrefix: 'VITE_'"/],
  ['process.env.API_URL', /undefined in a browser Write "import.meta.env.PUBLIC_NAME"/],
])('%s gets a warning', async (code, expected) => {
  const { warnings } = await moduleApp({ 'assets/app.js': `export default ${code}` }).write()
  expect(warnings.map(({ message, hint }) => `${message} ${hint}`)).toEqual([expect.stringMatching(expected)])
})

test('a config may be a function of the mode, and the modes share no result of its hooks', async () => {
  const app = moduleApp(
    {
      'assets/app.css': 'a { content: "MODE" }',
      'assets.config.mjs': `export default async ({ mode }) => ({
        sourceMaps: true,
        plugins: [{ name: 'mode', cacheKey: 1, transformFile: ({ code }) => code.replace('MODE', mode) }],
      })`,
    },
    null,
  )
  app.config = undefined
  expect(await app.build('app.css')).toContain('"production"')
  expect(await (await app.serve('development')).text('/assets/app.css')).toContain('"development"')
  app.config = ({ mode }) => ({ outDir: `out/${mode}` })
  await app.write()
  expect(app.tree('out')).toContain('production/manifest.json')
})

test('targets come from browserslist on request, and follow its config in a running server', async () => {
  const files = { 'assets/app.js': 'log(window.a?.b)', '.browserslistrc': 'chrome 70\nop_mini all\nios_saf 15.2-15.3' }
  const app = moduleApp(files).install('browserslist')
  expect(await app.build('app.js')).toContain('?.b')
  app.config = { targets: 'browserslist' }
  expect(await app.build('app.js')).not.toContain('?.b')
  const { text } = await app.serve('development', { page: (assets) => assets.scriptTag('app') })
  expect(await text('/assets/app.js')).not.toContain('?.b')
  app.edit({ '.browserslistrc': '[production]\nchrome 70\n[development]\nchrome 120' })
  await text('/')
  expect(await text('/assets/app.js')).toContain('?.b')
  expect(await app.edit({ '.browserslistrc': null }).failure()).toContain('no browserslist config')
})

test.each(['url', 'env'])('a package may assign a fallback to import.meta.%s, also in an iife', async (member) => {
  const code = `if (import.meta.${member} === undefined) import.meta.${member} = "fallback"; log(typeof import.meta.${member})`
  const files = { 'assets/app.js': 'import "kit"', 'node_modules/kit/index.js': code }
  const app = moduleApp(files, { bundles: { 'app.js': { files: 'app', format: 'iife' } } })
  const { logged } = runScripts(['self = this; location = { href: "https://example.com/" }', await app.build('app.js')])
  expect(logged).toEqual([member === 'url' ? 'string' : 'object'])
})
