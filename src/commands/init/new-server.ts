// The server of a new app, with the scripts and development packages that run it.

import type { AssetSetup } from './asset-setup.ts'
import { LANGUAGES, SERVERS, type Stack } from './stack.ts'
import { type Files, literal, renderPart } from './templates.ts'

export interface NewServer {
  files: Files
  scripts: Record<string, string>
  devDependencies: Record<string, string>
  /** The folders that its build writes. */
  built: string[]
}

/** On Linux, `node --watch` loses track of a file that an editor saves by replacing it. */
const WATCHER = { nodemon: '^3.1.0' }
const WRITE = 'assets write --strict'

/** Where the templates go in TypeScript. src/ and dist/ are equally deep, so a path to the project holds in both. */
const TYPED_NAMES: Record<string, string> = {
  'app.mjs': 'src/app.mts',
  'server.mjs': 'src/server.mts',
  'test/home.test.mjs': 'test/home.test.mts',
}

/** `manifest` is the manifest's path in the project, and `adapter` the package that the server imports. */
export function newServer(stack: Stack, assets: AssetSetup, manifest: string, adapter: string): NewServer {
  const isTyped = stack.language === 'ts'
  const typed = (code: string): string => (isTyped ? code : '')
  const data = { ...assets, isNew: true, manifest, adapter, isTyped, typed }
  const files = { ...renderPart('app', data), ...renderPart(`server/${stack.server}`, data) }
  // Once the development dependencies are removed, neither the command nor the config may be able to run.
  const unlessThere = (path: string, command: string): string =>
    `node -e "process.exitCode = +!fs.existsSync(${literal(path)})" || ${command}`

  if (!isTyped) {
    const scripts = {
      dev: 'nodemon server.mjs',
      build: WRITE,
      prestart: unlessThere(manifest, WRITE),
      start: 'node server.mjs --production',
      test: 'node --test',
    }
    return { files, scripts, devDependencies: WATCHER, built: [] }
  }
  const renamed = Object.entries(files).map(([name, text]) => [TYPED_NAMES[name] ?? name, text])
  return {
    files: { ...Object.fromEntries(renamed), ...renderPart('typescript', data) },
    scripts: {
      dev: 'nodemon src/server.mts',
      build: `tsc -p src && ${WRITE}`,
      prestart: `(${unlessThere('dist/server.mjs', 'tsc -p src')}) && (${unlessThere(manifest, WRITE)})`,
      start: 'node dist/server.mjs --production',
      test: 'tsx --test test/*.test.mts',
      typecheck: 'tsc -p test && tsc',
    },
    devDependencies: { ...WATCHER, ...LANGUAGES.ts.packages, ...SERVERS[stack.server].types },
    built: ['dist'],
  }
}
