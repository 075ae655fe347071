// The reference app, with a config for each contender.
import { execFileSync } from 'node:child_process'
import { appendFileSync, cpSync } from 'node:fs'
import { join } from 'node:path'
import { classicScript, controller, numbered, writeFiles } from '../sources.js'
import { compressingConfig } from '../vite-config.js'

export const LIBRARIES = [
  'jquery/dist/jquery',
  'bootstrap/dist/js/bootstrap.bundle',
  'lodash/lodash',
  'moment/moment',
  'd3/dist/d3',
  'leaflet/dist/leaflet-src',
]

const VITE_ENTRIES = ['vite-classic.js', 'assets/main.ts', 'assets/theme.scss', 'assets/vendor.css']
// Its package says that d3 has no side effects, so Vite would leave it out.
const KEEP_D3 =
  "{ name: 'keep', transform: { filter: { id: /d3.js$/ }, handler: () => ({ moduleSideEffects: true }) } }"

export function installPeers(root) {
  cpSync(new URL('peers', import.meta.url), root, { recursive: true })
  execFileSync('npm', ['ci', '--ignore-scripts', '--silent'], { cwd: root, stdio: 'inherit' })
}

/** `count` is how many own files each of the two scripts has. */
export function writeApp(root, count) {
  const classic = numbered(count, (n) => [`assets/lists/list${n}.js`, classicScript(n)])
  const lines = (make) => Array.from({ length: count }, (_, n) => make(n)).join('\n')
  writeFiles(root, {
    ...classic,
    ...numbered(count, (n) => [`assets/tables/table${n}.ts`, controller(n)]),
    'assets/classic.js': `${LIBRARIES.map((name) => `//= require ${name}\n`).join('')}//= require_tree ./lists\n`,
    'assets/main.ts': `import '@hotwired/turbo'
import { Application } from '@hotwired/stimulus'
${lines((n) => `import Table${n} from './tables/table${n}'`)}

const application = Application.start()
${lines((n) => `application.register('table${n}', Table${n})`)}
document.querySelector('canvas')?.addEventListener('click', async ({ target }) => (await import('./tables/scene')).show(target))
`,
    'assets/tables/scene.ts': `import { BoxGeometry, Mesh, MeshNormalMaterial, PerspectiveCamera, Scene, WebGLRenderer } from 'three'

export function show(canvas: HTMLCanvasElement): void {
  const scene = new Scene().add(new Mesh(new BoxGeometry(), new MeshNormalMaterial()))
  new WebGLRenderer({ canvas }).render(scene, new PerspectiveCamera().translateZ(3))
}
`,
    'assets/theme.scss': '@use "bootstrap/scss/bootstrap" with ($primary: #6741d9);\n',
    'assets/vendor.css': '@import "@fortawesome/fontawesome-free/css/all.css";\n@import "leaflet/dist/leaflet.css";\n',

    'assets.config.mjs': 'export default { sourceMaps: true, compress: false }\n',
    'moved.config.mjs': "export default { sourceMaps: true, compress: false, cacheDir: 'tmp/assets' }\n",
    'default.config.mjs': 'export default {}\n',
    'classic.config.mjs': "export default { bundles: { 'classic.js': 'classic' }, compress: false }\n",

    // Vite joins no classic scripts, so it gets the same files as imports.
    'vite-classic.js': [...LIBRARIES.map((name) => `node_modules/${name}.js`), ...Object.keys(classic)]
      .map((path) => `import './${path}'\n`)
      .join(''),
    'vite.config.js': `export default {
  logLevel: 'error',
  publicDir: false,
  css: { preprocessorOptions: { scss: { quietDeps: true } } },
  build: {
    manifest: true,
    sourcemap: true,
    assetsInlineLimit: 0,
    reportCompressedSize: false,
    rolldownOptions: { input: ${JSON.stringify(VITE_ENTRIES)} },
  },
  plugins: [${KEEP_D3}],
}
`,
    'compressing.config.js': compressingConfig(VITE_ENTRIES, KEEP_D3),
    'sprockets.rb': `require 'open3'
require 'sprockets'

environment = Sprockets::Environment.new
%w[assets node_modules].each { |path| environment.append_path(path) }
environment.cache = Sprockets::Cache::FileStore.new('sprockets-cache', 1024 ** 3)
environment.gzip = false
environment.js_compressor = lambda do |input|
  code, status = Open3.capture2('node', 'node_modules/terser/bin/terser', '--compress', '--mangle', stdin_data: input[:data])
  status.success? ? code : raise('terser failed')
end
Sprockets::Manifest.new(environment, 'sprockets-out').compile('classic.js')
`,
  })
}

/** Gives the app Autoprefixer and a Vue component. Both plugins are user code, and so run in every write. */
export function addPlugins(root) {
  appendFileSync(join(root, 'assets/main.ts'), "import('./tables/counter')\n")
  writeFiles(root, {
    'postcss.config.mjs': 'export default { plugins: { autoprefixer: {} } }\n',
    'assets/tables/counter.ts': `import { createApp } from 'vue'
import Counter from './Counter.vue'

createApp(Counter).mount('#counter')
`,
    'assets/tables/Counter.vue': `<script setup>
import { ref } from 'vue'
const count = ref(0)
</script>
<template><button @click="count++">{{ count }}</button></template>
<style scoped>button { user-select: none }</style>
`,
    'vue.config.mjs': `import vue from 'unplugin-vue/rolldown'
export default { sourceMaps: true, compress: false, rolldown: { plugins: [vue()] } }
`,
    'vite-vue.config.js': `import vue from '@vitejs/plugin-vue'
import config from './vite.config.js'
export default { ...config, plugins: [...config.plugins, vue()] }
`,
  })
}
