// What the builds of both packages share. Paths are relative to the checkout, and `dist` is a package's output folder.
import { execFileSync } from 'node:child_process'
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs'
import { dirname, join, sep } from 'node:path'

/** Returns the test for imports that stay imports: those of packages that users install. */
export function isInstalled(packages) {
  return (id) => Object.keys(packages).some((name) => id === name || id.startsWith(`${name}/`))
}

/** zod keeps its settings in a global. The bundled copy gets its own, so that it neither sets one nor takes the app's. */
export const privateZod = {
  name: 'private-zod',
  transform: {
    filter: { id: /zod[\\/]v4[\\/]core[\\/](core|registries)\.js$/ },
    handler: (code) => `const globalThis = {};\n${code}`,
  },
}

export function writeNotices(dist, output) {
  const modules = output.flatMap((file) => file.moduleIds ?? [])
  const folders = new Set(modules.flatMap((id) => /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/.exec(id)?.[0] ?? []))
  const notices = [...folders].sort().map((folder) => {
    const { name, version, license, author = '' } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'))
    const licence = readdirSync(folder).find((file) => /^licen[cs]e/i.test(file))
    const own = modules.filter((id) => id.startsWith(folder + sep))
    const text = licence
      ? readFileSync(join(folder, licence), 'utf8')
      : [`Licence: ${license}. ${author.name ?? author}`, ...headersOf(own)].join('\n\n')
    return `${name} ${version}\n\n${text.trim()}\n`
  })
  writeFileSync(
    join(dist, 'NOTICES.txt'),
    ['This folder includes code of these packages.\n', ...notices].join('\n---\n\n'),
  )
}

/** A package without a licence file has its notices at the top of its modules. */
function headersOf(modules) {
  return new Set(modules.flatMap((id) => /^\/\/ Copyright.*\n(\/\/.*\n)*/m.exec(readFileSync(id, 'utf8'))?.[0] ?? []))
}

/** Only those that the entries lead to. */
export function writeDeclarations(dist, entries) {
  const all = join(dist, 'all')
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '--emitDeclarationOnly', '--outDir', all], {
    stdio: 'inherit',
  })
  const needed = new Set(entries.map((name) => join(`${name}.d.ts`)))
  for (const name of needed) {
    const text = readFileSync(join(all, name), 'utf8')
    mkdirSync(dirname(join(dist, name)), { recursive: true })
    // An app on Express imports `defineConfig` from the main entry, and has no Fastify. The runtime has no zod.
    writeFileSync(join(dist, name), text.replace(/^import .* from '(fastify|zod\/mini)';$/gm, '// @ts-ignore\n$&'))
    for (const [, path] of text.matchAll(/['"](\.\.?\/[\w./-]+)\.[jt]s['"]/g)) {
      needed.add(join(dirname(name), `${path}.d.ts`))
    }
  }
  rmSync(all, { recursive: true })
}
