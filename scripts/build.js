// Builds the package into dist/, from scratch so that a deleted source leaves nothing behind.
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { build } from 'rolldown'
import { toJSONSchema } from 'zod'
import { buildCommonJs } from './commonjs.js'
import { isInstalled, privateZod, writeDeclarations, writeNotices } from './package-parts.js'

const FOR_APPS = ['src/index', 'src/express', 'src/hono', 'helpers/index']
const ENTRIES = [...FOR_APPS, 'src/plugins/index']
const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
// What users do not install is bundled: loading those small packages file by file would double a warm build's time.
// So is zod, which they install only for the config's types.
const { zod: _, ...installed } = { ...dependencies, ...optionalDependencies, ...peerDependencies }

rmSync('dist', { recursive: true, force: true })
const { output } = await build({
  input: Object.fromEntries([...ENTRIES, 'src/cli/main', 'src/api/config'].map((name) => [name, `${name}.ts`])),
  external: isInstalled(installed),
  platform: 'node',
  plugins: [privateZod],
  // The plugins' entry loads magic-string late, although it then comes with the pipeline's chunk.
  checks: { ineffectiveDynamicImport: false, pluginTimings: false },
  // An import that leads nowhere is only a warning to Rolldown.
  onLog: (level, log, report) => report(level === 'warn' ? 'error' : level, log),
  transform: { target: 'node20.19' },
  output: {
    dir: 'dist',
    chunkFileNames: 'chunks/[name]-[hash].js',
    minifyInternalExports: false,
    // What every use needs is two files, and the helpers' one imports nothing.
    codeSplitting: {
      groups: [
        { name: 'helpers', test: /[\\/]helpers[\\/](?!index|handlebars|liquid|adapter)[\w-]+\.ts$/, priority: 1 },
        {
          name: 'base',
          test: /src[\\/](base[\\/](errors|digest|decode|units|file-names|lists|shipped)|api[\\/]build|release[\\/](log|history|folder|adopt|manifest-file|headers))\.ts$/,
        },
        // Each takes along what it imports, unless an earlier one has it. Node loads imports one level at a time.
        { name: 'schemas', test: /src[\\/]base[\\/]schemas\.ts$/ },
        { name: 'server', test: /src[\\/]server[\\/](start|response-helpers|policy)\.ts$/ },
        { name: 'config', test: /src[\\/]config[\\/]load\.ts$/ },
        { name: 'last-write', test: /src[\\/]commands[\\/]write\.ts$/ },
        {
          name: 'release',
          test: /src[\\/]release[\\/](write|prepare|compressor|lock|deltas|subset|other-manifests|declarations)\.ts$/,
        },
        // An unchanged write validates the config and imports its plugins, which must not load the pipeline.
        { name: 'validate', test: /src[\\/]config[\\/]validate\.ts$/ },
        {
          name: 'for-plugins',
          test: /src[\\/]base[\\/](ast|built-in|image-size|rolldown|text-edits)\.ts$/,
        },
        { name: 'pipeline', test: /src[\\/]build[\\/]pipeline\.ts$/ },
      ],
    },
    comments: { jsdoc: false },
  },
})
chmodSync('dist/src/cli/main.js', 0o755)
const client = await build({
  input: 'views/live/client.js',
  output: { file: 'dist/live-client.js', format: 'iife', comments: false },
})
await build({
  input: 'views/components/loader.js',
  transform: { target: 'es2022' },
  output: { file: 'dist/component-loader.js', format: 'iife', minify: true },
})
// Users install no refresh runtime. Preact itself must be the app's copy, and our own files are served as they are.
const refreshRuntimes = await build(
  ['react', 'preact'].map((name) => ({
    input: `views/hot/${name}.js`,
    external: ['preact', './refresh.js'],
    transform: { define: { 'process.env.NODE_ENV': '"development"' } },
    output: { file: `dist/hot/${name}.js` },
  })),
)
writeNotices('dist', [...output, ...[client, ...refreshRuntimes].flatMap((result) => result.output)])
writeDeclarations('dist', ENTRIES)
await buildCommonJs('dist', FOR_APPS, isInstalled(installed))

// Functions and plugins cannot be written in JSON or YAML, so the schema says nothing of them.
const { configSchema } = await import('../dist/src/api/config.js')
const schema = toJSONSchema(configSchema, { target: 'draft-7', io: 'input', unrepresentable: 'any' })
writeFileSync('dist/schema.json', `${JSON.stringify({ title: 'fastify-assets config', ...schema }, null, 2)}\n`)
