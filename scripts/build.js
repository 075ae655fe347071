// Builds the package into dist/, from scratch so that a deleted source leaves nothing behind.
import { execFileSync } from 'node:child_process'
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { build } from 'rolldown'
import { toJSONSchema } from 'zod'

const ENTRIES = ['src/index', 'src/express', 'src/hono', 'helpers/index', 'src/plugins/index']
const { dependencies, optionalDependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'))
// What users do not install is bundled: loading those small packages file by file would double a warm build's time.
// So is zod, which they install only for the config's types.
const { zod: _, ...installed } = { ...dependencies, ...optionalDependencies, ...peerDependencies }

rmSync('dist', { recursive: true, force: true })
const { output } = await build({
  input: Object.fromEntries([...ENTRIES, 'src/cli/main', 'src/api/config'].map((name) => [name, `${name}.ts`])),
  external: (id) => Object.keys(installed).some((name) => id === name || id.startsWith(`${name}/`)),
  platform: 'node',
  // The plugins' entry loads magic-string late, although it then comes with the pipeline's chunk.
  checks: { ineffectiveDynamicImport: false },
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
          test: /src[\\/](base[\\/](errors|digest|decode|units|file-names|shipped)|api[\\/]build|release[\\/](log|folder|adopt|manifest-file|headers))\.ts$/,
        },
        // It tells its own stack frames from its callers' by their file.
        { name: 'recorder', test: /src[\\/]cache[\\/]foreign[\\/]recorder\.ts$/ },
        // Each takes along what it imports, unless an earlier one has it. Node loads imports one level at a time.
        { name: 'config', test: /src[\\/]config[\\/]load\.ts$/ },
        {
          name: 'release',
          test: /src[\\/]release[\\/](write|prepare|lock|deltas|subset|other-manifests|declarations)\.ts$/,
        },
        { name: 'pipeline', test: /src[\\/]build[\\/]live\.ts$/ },
      ],
    },
    comments: { jsdoc: false },
  },
})
chmodSync('dist/src/cli/main.js', 0o755)
writeNotices(output.flatMap((file) => file.moduleIds ?? []))
writeDeclarations()

// Functions and plugins cannot be written in JSON or YAML, so the schema says nothing of them.
const { configSchema } = await import('../dist/src/api/config.js')
const schema = toJSONSchema(configSchema, { target: 'draft-7', io: 'input', unrepresentable: 'any' })
writeFileSync('dist/schema.json', `${JSON.stringify({ title: 'fastify-assets config', ...schema }, null, 2)}\n`)

function writeNotices(modules) {
  const folders = new Set(modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []))
  const notices = [...folders].sort().map((folder) => {
    const { name, version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file))
    return `${name} ${version}\n\n${readFileSync(join(folder, licence), 'utf8').trim()}\n`
  })
  writeFileSync('dist/NOTICES.txt', ['This folder includes code of these packages.\n', ...notices].join('\n---\n\n'))
}

/** Only those that the entries lead to. */
function writeDeclarations() {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly', '--outDir', 'dist/all'], {
    stdio: 'inherit',
  })
  const needed = new Set(ENTRIES.map((name) => join(`${name}.d.ts`)))
  for (const name of needed) {
    const text = readFileSync(join('dist/all', name), 'utf8')
    mkdirSync(dirname(join('dist', name)), { recursive: true })
    // An app on Express imports `defineConfig` from the main entry, and has no Fastify.
    writeFileSync(join('dist', name), text.replace(/^import type .* from 'fastify';$/gm, '// @ts-ignore\n$&'))
    for (const [, path] of text.matchAll(/['"](\.\.?\/[\w./-]+)\.[jt]s['"]/g)) {
      needed.add(join(dirname(name), `${path}.d.ts`))
    }
  }
  rmSync('dist/all', { recursive: true })
}
