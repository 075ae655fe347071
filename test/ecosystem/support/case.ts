import { symlinkSync } from 'node:fs'
import { join } from 'node:path'
import { project } from '../../support/project.ts'

export type Mode = 'development' | 'production'

/** A page that uses one package. */
export interface Case {
  /** The page's module, in one of these languages. */
  js?: string
  jsx?: string
  ts?: string
  /** A component, which the page's module mounts unless the case has its own. */
  vue?: string
  svelte?: string
  /** The page's stylesheet, in one of these languages. */
  css?: string
  scss?: string
  less?: string
  /** The content of the page's `<div id="app">`. */
  html?: string
  /** More sources, by their paths below assets/. */
  files?: Record<string, string>
  /** An expression for the page, which may call the functions in visit.ts. The default is `window.result`. */
  check?: string
  /** The value that `check` must reach. */
  is: unknown
  /** For each mode in which neither we nor Vite make a working page, what goes wrong in Vite. */
  failsInVite?: Partial<Record<Mode, RegExp>>
  /** For each mode in which only Vite makes a working page, what goes wrong here. A comment must say why that stays. */
  failsOnlyHere?: Partial<Record<Mode, RegExp>>
}

export const inBothModes = (problem: RegExp) => ({ development: problem, production: problem })

const MOUNT = {
  vue: `import { createApp } from 'vue'; import App from './App.vue'; createApp(App).mount('#app')`,
  svelte: `import { mount } from 'svelte'; import App from './App.svelte'; mount(App, { target: app })`,
}

/** Writes a case as a project that both tools can build, with no more config than their manuals ask for. */
export function writeProject(source: Case) {
  const sources = Object.entries({
    'main.js': source.js ?? (source.vue && MOUNT.vue) ?? (source.svelte && MOUNT.svelte),
    'main.jsx': source.jsx && `import { createRoot } from 'react-dom/client'\n${source.jsx}`,
    'main.ts': source.ts,
    'App.vue': source.vue,
    'App.svelte': source.svelte,
    'style.css': source.css,
    'style.scss': source.scss,
    'style.less': source.less,
    ...source.files,
  }).filter(([, text]) => text)
  const entries = sources.map(([name]) => name).filter((name) => /^(main|style)\./.test(name))

  const head = '<!doctype html><html><head><meta charset="utf-8"><link rel="icon" href="data:,">'
  const body = `</head><body><div id="app">${source.html ?? ''}</div></body></html>`
  const viteTag = (name) =>
    name.startsWith('main.')
      ? `<script type="module" src="/assets/${name}"></script>`
      : `<link rel="stylesheet" href="/assets/${name}">`

  const { root } = project({
    'package.json': '{ "type": "module" }',
    'assets.config.mjs': assetsConfig(source),
    'vite.config.mjs': viteConfig(source),
    'index.html': head + entries.map(viteTag).join('') + body,
    ...Object.fromEntries(sources.map(([name, text]) => [`assets/${name}`, text])),
  })
  symlinkSync(join(import.meta.dirname, '../node_modules'), join(root, 'node_modules'), 'junction')
  return { root, head, body, entries }
}

// Each tool's cache moves out of node_modules, which all cases share.

function assetsConfig({ vue, svelte }: Case) {
  const plugin = (vue && 'unplugin-vue/rolldown') ?? (svelte && 'rollup-plugin-svelte')
  return `${plugin ? `import plugin from '${plugin}'` : ''}
    export default { cacheDir: '.cache', compress: false, ${plugin ? 'rolldown: { plugins: [plugin()] }' : ''} }`
}

function viteConfig({ vue, svelte, css }: Case) {
  const plugin =
    (vue && `plugin from '@vitejs/plugin-vue'`) ??
    (svelte && `{ svelte as plugin } from '@sveltejs/vite-plugin-svelte'`) ??
    (css?.includes('"tailwindcss"') && `plugin from '@tailwindcss/vite'`)
  return `${plugin ? `import ${plugin}` : ''}
    export default {
      appType: 'mpa',
      cacheDir: '.cache/node_modules/.vite',
      server: { fs: { allow: ['.', ${JSON.stringify(join(import.meta.dirname, '../node_modules'))}] } },
      plugins: [${plugin ? 'plugin()' : ''}],
    }`
}
