// The build for Jest, whose `require` cannot load an ES module. Node's can, and through the condition "module-sync" in
// package.json never comes here, so one process has one copy of the package.
import { readFileSync, writeFileSync } from 'node:fs'
import { basename, join, resolve } from 'node:path'
import { build } from 'rolldown'
import { privateZod } from './package-parts.js'

/** The compilers and the config's loader need Node's own `import()`, so the modules that lead to them are left out. */
const LEFT_OUT = /\/(dev\/\w+|commands\/\w+|config\/load|hand-over)\.ts$/
const AS_FUNCTION = /^export \{ \w+ as 'module\.exports' \};\n/m

export async function buildCommonJs(dist, entries, external) {
  await build({
    input: Object.fromEntries(entries.map((name) => [name, `${name}.ts`])),
    external,
    platform: 'node',
    transform: { target: 'node20.19' },
    onLog: (level, log, report) => report(level === 'warn' ? 'error' : level, log),
    plugins: [
      privateZod,
      { name: 'leave-out', resolveId: (id) => (LEFT_OUT.test(id) ? resolve('src/server/needs-es-modules.ts') : null) },
    ],
    output: {
      dir: dist,
      format: 'cjs',
      exports: 'named',
      esModule: true,
      dynamicImportInCjs: false,
      entryFileNames: '[name].cjs',
      chunkFileNames: 'chunks/[name]-[hash].cjs',
      comments: { jsdoc: false },
      footer: ({ exports }) =>
        exports.includes('module.exports') ? 'module.exports = exports["module.exports"];' : '',
    },
  })
  for (const name of entries) writeTypes(join(dist, name))
}

/**
 * Both formats share one set of declarations, so that the app's additions to them, such as the assets' names, apply to both.
 * Under "module": "node16", TypeScript objects to such an import although it resolves it.
 */
function writeTypes(entry) {
  const text = readFileSync(`${entry}.d.ts`, 'utf8')
  const from = `from './${basename(entry)}.js';`
  const lines = ['// @ts-ignore', `export * ${from}`]
  if (/^export default /m.test(text)) lines.push('// @ts-ignore', `export { default } ${from}`)
  writeFileSync(`${entry}.d.cts`, `${(AS_FUNCTION.test(text) ? functionTypes(entry, text) : lines).join('\n')}\n`)
}

/** For an entry whose `require` returns its function. Before 5.6, TypeScript cannot parse that export, so a copy lacks it. */
function functionTypes(entry, text) {
  writeFileSync(`${entry}-exports.d.ts`, text.replace(AS_FUNCTION, ''))
  const types = /^export type \{ (.*) \};$/m.exec(text)[1].split(', ')
  return [
    '// @ts-ignore',
    `import * as entry from './${basename(entry)}-exports.js';`,
    'declare const assets: typeof entry.default & { default: typeof entry.default };',
    `declare namespace assets { ${types.map((type) => `type ${type} = entry.${type};`).join(' ')} }`,
    'export = assets;',
  ]
}
