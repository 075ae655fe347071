import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { appendFileSync } from 'node:fs'
import { createServer } from 'node:net'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import { writeFiles } from '../sources.js'

const HEAD = '<!doctype html><meta charset="utf-8"><link rel="icon" href="data:,">'

/** The arguments for Node that start each contender on a port. */
export const SERVERS = {
  ours: (port) => [fileURLToPath(new URL('server.js', import.meta.url)), port, HEAD],
  vite: (port) => ['node_modules/vite/bin/vite.js', '--host=127.0.0.1', '--logLevel=info', '--port', port],
}

export const CACHES = ['node_modules/.cache', 'node_modules/.vite']

/** Each contender has a copy of the app, or it would react to the other's edits. */
export function rootsIn(scratch) {
  return Object.fromEntries(Object.keys(SERVERS).map((name) => [name, join(scratch, name)]))
}

/** Vite's page, which loads the same entries as ours, and the line with which the entry says that it has run. */
export function writePages(root) {
  writeFiles(root, {
    'index.html': `${HEAD}
<link rel="stylesheet" href="/assets/theme.scss">
<link rel="stylesheet" href="/assets/vendor.css">
<script type="module" src="/assets/main.ts"></script>`,
  })
  const color = "getComputedStyle(document.documentElement).getPropertyValue('--bs-primary')"
  appendFileSync(join(root, 'assets/main.ts'), `console.log('ready', ${color})\n`)
}

/** Resolves as soon as the server says that it listens. */
export async function startServer(name, root, port) {
  const child = spawn(process.execPath, SERVERS[name](String(port)), {
    cwd: root,
    stdio: ['ignore', 'pipe', 'inherit'],
  })
  const exited = once(child, 'exit')
  await new Promise((resolve, reject) => {
    child.stdout.on('data', (text) => text.includes('ready') && resolve())
    exited.then(() => reject(new Error(`The server of ${name} did not start.`)))
  })
  return {
    async stop() {
      child.kill()
      await exited
    },
  }
}

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}
