import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { expect, onTestFinished } from 'vitest'

/** Runs a command that starts an app on a free port, and waits until it prints its address. It ends with the test. */
export async function launch(cwd, [command, ...args], env = {}) {
  // A group of its own, since npm and "node --watch" leave the app to a child.
  const child = spawn(command, args, { cwd, env: { ...process.env, PORT: '0', ...env }, detached: true })
  const closed = once(child, 'close')
  let isRunning = true
  let output = ''
  void closed.then(() => (isRunning = false))
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk))
  const stop = async (signal = 'SIGTERM') => {
    if (isRunning) process.kill(-child.pid, signal)
    return (await closed)[0]
  }
  onTestFinished(async () => void (await stop('SIGKILL')))

  const address = /(http:\/\/(?:127\.0\.0\.1|localhost|\[::1\]):\d+)\s/
  await expect.poll(() => !isRunning || address.test(output), { timeout: 120_000 }).toBe(true)
  if (!isRunning) throw new Error(`The app stopped:\n${output}`)
  return { url: address.exec(output)[1], stop, output: () => output }
}
