// Builds fastify-assets-runtime into runtime/dist/. `npm pack ./runtime` runs it.
import { copyFileSync, readFileSync, rmSync } from 'node:fs'
import { join } from 'node:path'
import { build } from 'rolldown'
import { buildCommonJs } from './commonjs.js'
import { isInstalled, privateZod, writeDeclarations, writeNotices } from './package-parts.js'

process.chdir(join(import.meta.dirname, '..'))
const DIST = 'runtime/dist'
const ENTRIES = ['src/runtime/index', 'src/runtime/express', 'src/runtime/hono', 'helpers/index']
const { dependencies, peerDependencies } = JSON.parse(readFileSync('runtime/package.json', 'utf8'))
const external = isInstalled({ ...dependencies, ...peerDependencies })

rmSync(DIST, { recursive: true, force: true })
const { output } = await build({
  input: Object.fromEntries(ENTRIES.map((name) => [name, `${name}.ts`])),
  external,
  platform: 'node',
  plugins: [privateZod],
  transform: { target: 'node20.19' },
  output: {
    dir: DIST,
    chunkFileNames: 'chunks/[name]-[hash].js',
    minifyInternalExports: false,
    comments: { jsdoc: false },
  },
})
writeNotices(DIST, output)
writeDeclarations(DIST, ENTRIES)
await buildCommonJs(DIST, ENTRIES, external)
copyFileSync('LICENSE', 'runtime/LICENSE')
