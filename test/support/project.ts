import { execFile } from 'node:child_process'
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs'
import { tmpdir } from 'node:os'
import { dirname, join, relative } from 'node:path'
import { fileURLToPath } from 'node:url'
import { createContext, runInContext } from 'node:vm'
import Fastify from 'fastify'
import { onTestFinished } from 'vitest'
import assets, { write } from '../../src/index.ts'

export const checkout = fileURLToPath(new URL('../..', import.meta.url))
export const command = join(checkout, 'dist/src/cli/main.js')

/** The path of a package, or of a file in one, among the tests' own packages or else the checkout's. */
export function installed(path) {
  const found = ['test/node_modules', 'node_modules'].map((folder) => join(checkout, folder, path)).find(existsSync)
  if (!found) throw new Error(`${path} is not installed. Add it to test/package.json, or run "node test/install.js".`)
  return found
}

export function temporaryFolder() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'assets-test-')))
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }))
  return folder
}

/** Makes a folder the working directory until the test is over. */
export function workIn(folder) {
  const before = process.cwd()
  process.chdir(folder)
  onTestFinished(() => process.chdir(before))
}

/** A project in a temporary folder. Without `config` it reads its own config file, if `files` has one. */
export function project(files, config?) {
  const root = temporaryFolder()
  const path = (name) => join(root, name)

  const app = {
    root,
    config,
    path,

    /** Writes files; `null` deletes one. */
    edit(changes) {
      for (const [name, content] of Object.entries(changes)) {
        mkdirSync(dirname(path(name)), { recursive: true })
        if (content === null) rmSync(path(name), { recursive: true })
        else writeFileSync(path(name), content as string)
      }
      return app
    },

    /** Links packages from this checkout into the project. */
    install(...names) {
      for (const name of names) {
        const [source, alias = source] = name.split(' as ')
        mkdirSync(dirname(path(`node_modules/${alias}`)), { recursive: true })
        const target = source === 'fastify-assets' ? checkout : installed(source)
        symlinkSync(target, path(`node_modules/${alias}`), 'junction')
      }
      return app
    },

    write: (options?) => write({ root, config: app.config, ...options }),
    manifest: () => JSON.parse(readFileSync(path('public/assets/manifest.json'), 'utf8')),
    /** The name of the file that was written for an asset. */
    file: (name) => app.manifest().assets[name].file,
    /** The text that was written for an asset. */
    read: (name) => readFileSync(path(`public/assets/${app.file(name)}`), 'utf8'),
    /** Every file below a folder, sorted. */
    tree: (folder = 'public/assets') =>
      readdirSync(path(folder), { recursive: true, withFileTypes: true })
        .filter((entry) => !entry.isDirectory())
        .map((entry) => relative(path(folder), join(entry.parentPath, entry.name)).replaceAll('\\', '/'))
        .sort(),

    /** Writes, and returns an asset's text. */
    async build(name) {
      await app.write()
      return app.read(name)
    },

    /** Writes, runs a script, and returns what it passed to `log`. */
    run: async (name) => runScripts([await app.build(name)]).logged,

    /** The message of the error that a write fails with. */
    failure: () =>
      app.write().then(
        () => Promise.reject(new Error('the write succeeded')),
        (error) => (error.name === 'AssetError' ? error.message : Promise.reject(error)),
      ),

    /** Runs the built command. */
    cli: (...args) =>
      new Promise<{ code; stdout; stderr }>((resolve) => {
        execFile(process.execPath, [command, ...args], { cwd: root }, (error, stdout, stderr) =>
          resolve({ code: error?.code ?? 0, stdout, stderr }),
        )
      }),

    /** Starts a server on loopback; production writes first. `/` renders `page(helpers)`. */
    async serve(
      mode,
      { page = (_helpers) => '', before = (_server) => {}, fastify = {}, written = false, port = 0, ...options } = {},
    ) {
      if (mode === 'production' && !written) await app.write()
      const server = Fastify({ forceCloseConnections: true, pluginTimeout: 0, ...fastify })
      onTestFinished(() => server.close())
      await before(server)
      await server.register(assets, { root, config: app.config, mode, ...options })
      server.get('/', (_request, reply) => {
        reply
          .type('text/html')
          .send(`<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">${page(reply.locals.assets)}`)
      })
      const url = await server.listen({ host: '127.0.0.1', port })
      const get = (address, init?) => fetch(new URL(address, url), init)
      return { server, url, get, text: async (address) => (await get(address)).text() }
    },
  }
  return app.edit(files)
}

/** Runs classic scripts one after another in one global scope, as a page does. */
export function runScripts(scripts) {
  const logged = []
  const window = createContext({ log: (value) => void logged.push(value) })
  runInContext('this.window = this', window)
  for (const script of scripts) runInContext(script, window)
  return { logged, window }
}

/** The URLs of the scripts and stylesheets in some HTML, without development's versions and client. */
export function urlsIn(html) {
  const urls = [...html.matchAll(/ (?:src|href)="(?!data:|[^"]*\/_live\/)([^"]+)"/g)].map((match) => match[1])
  return urls.map((url) => url.replace(/\?v=[\da-f]{12}$/, ''))
}
