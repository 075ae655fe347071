import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { connect, createServer } from 'node:net'
import { delimiter } from 'node:path'
import { onTestFinished, vi } from 'vitest'

/** For a program that cannot pick a port itself, or does not tell which. */
export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1')
  await once(server, 'listening')
  const { port } = server.address()
  await once(server.close(), 'close')
  return port
}

/** Starts a server, waits until it listens on `port`, and returns the function that ends it with its children. */
export async function startProgram([name, ...args], port, env = {}) {
  const PATH = `${process.env.PATH}${delimiter}/usr/sbin`
  const child = spawn(name, args, {
    env: { ...process.env, PATH, ...env },
    detached: true,
    stdio: ['ignore', 'ignore', 'pipe'],
  })
  let output = ''
  child.stderr.on('data', (chunk) => (output += chunk))
  await once(child, 'spawn')
  const exited = once(child, 'exit')
  await vi.waitUntil(async () => child.exitCode !== null || isListening(port), 60_000)
  if (child.exitCode !== null) throw new Error(`${name} did not start:\n${output}`)
  return async () => {
    process.kill(-child.pid)
    await exited
  }
}

function isListening(port) {
  const socket = connect(port, '127.0.0.1')
  return once(socket, 'connect').then(
    () => socket.destroy() && true,
    () => false,
  )
}

/** Runs nginx in the project's folder until the test ends. `configFor` returns the `http` block's content for a port. */
export async function startNginx(app, configFor) {
  const port = await freePort()
  const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((kind) => `${kind}_temp_path ${kind};`)
  app.edit({
    'nginx.conf': `daemon off; master_process off; pid nginx.pid; events {}
      http { access_log off; ${temporary.join(' ')} ${configFor(port)} }`,
  })
  onTestFinished(await startProgram(['nginx', '-p', app.root, '-c', 'nginx.conf', '-e', 'stderr'], port))
  return port
}
