import { readdirSync } from 'node:fs'
import { expect, test } from 'vitest'
import { loadAssets } from '../../src/index.ts'
import { FRAMEWORKS, startApp } from '../support/frameworks.ts'
import { project } from '../support/project.ts'

const BROKEN = { 'assets.config.mjs': 'throw new Error("read")', 'assets/app.js': 'let = =' }

test.each(FRAMEWORKS)('in %s a stub needs no config, build or release, and leaves pages alone', async (framework) => {
  const app = project(BROKEN)
  const before = readdirSync(app.root, { recursive: true })
  const page = (assets) => assets.scriptTag('app') + assets.use('components/picker')
  const { ask, text, logged, warnings } = await startApp(framework, app, 'stub', {
    page,
    mount: '/shop',
    config: undefined,
  })
  expect(await text('/shop/')).toMatch(
    /data:,"><script src="\/shop\/assets\/app.js"><\/script><template data-assets="use components\/picker"><\/template>$/,
  )
  await ask('/shop/assets/own.png')
  expect(logged).toEqual([])
  for (const _ of [1, 2]) expect((await ask('/shop/assets/app.js')).status).toBe(404)
  expect(warnings()).toEqual([expect.stringContaining(`"app.js" is not served, because of mode: 'stub'`)])
  expect(readdirSync(app.root, { recursive: true })).toEqual(before)
})

test('every helper of a stub answers for any name', async () => {
  const assets = await loadAssets({ mode: 'stub', root: project(BROKEN).root })
  const answers = {
    scriptTag: assets.scriptTag('a', { defer: true }),
    stylesheetTag: assets.stylesheetTag('a'),
    use: assets.use('a'),
    islandTag: assets.islandTag('a', { b: 1 }, { load: 'idle' }),
    loaderTag: assets.loaderTag(),
    inlineScriptTag: assets.inlineScriptTag('a'),
    inlineStyleTag: assets.inlineStyleTag('a'),
    imageTag: assets.imageTag('a.png'),
    pictureTag: assets.pictureTag('a.png'),
    svgTag: assets.svgTag('a'),
    linkTag: assets.linkTag('a.png'),
    preloadTag: assets.preloadTag('a.css'),
    importMapTag: assets.importMapTag(),
    importMapHash: assets.importMapHash(),
    path: assets.path('a.png'),
    url: assets.url('a.png'),
    integrity: assets.integrity('a.js'),
    has: assets.has('a.js'),
    source: assets.source('a.js'),
    dataUri: assets.dataUri('a.png'),
    release: assets.release(),
    forPage: assets.forPage({ nonce: 'n' }).scriptTag('a'),
    ready: await assets.ready(),
  }
  expect(Object.keys(answers)).toEqual(Object.keys(assets))
  expect(answers).toEqual({
    scriptTag: '<script src="/assets/a.js" defer></script>',
    stylesheetTag: '<link rel="stylesheet" href="/assets/a.css">',
    use: '<template data-assets="use a"></template>',
    islandTag: '<assets-island name="a" props="{&quot;b&quot;:1}" load="idle"></assets-island>',
    loaderTag: '',
    inlineScriptTag: '<script></script>',
    inlineStyleTag: '<style></style>',
    imageTag: '<img src="/assets/a.png">',
    pictureTag: '<picture><img src="/assets/a.png"></picture>',
    svgTag: '<svg aria-hidden="true"></svg>',
    linkTag: '<link rel="icon" href="/assets/a.png" type="image/png">',
    preloadTag: '<link rel="preload" href="/assets/a.css" as="style">',
    importMapTag: '<script type="importmap">{"imports":{},"integrity":{}}</script>',
    importMapHash: expect.stringMatching(/^'sha256-/),
    path: '/assets/a.png',
    url: '/assets/a.png',
    integrity: '',
    has: true,
    source: '',
    dataUri: 'data:image/png;base64,',
    release: 'stub',
    forPage: '<script src="/assets/a.js" nonce="n"></script>',
    ready: undefined,
  })
})
