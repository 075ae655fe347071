import { spawn } from 'node:child_process'
import { mkdir, readFile, writeFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { onTestFinished } from 'vitest'
import { checkout, installed } from './project.ts'
import { run } from './run.ts'

export const NPM = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund']
export const pnpm = (scratch) => [
  process.execPath,
  installed('pnpm/bin/pnpm.cjs'),
  'add',
  '--store-dir',
  join(scratch, 'store'),
]

export async function writeFiles(project, files) {
  for (const [name, text] of Object.entries(files)) {
    await mkdir(dirname(join(project, name)), { recursive: true })
    await writeFile(join(project, name), text)
  }
}

export async function withVersions(...names) {
  const read = async (file) => JSON.parse(await readFile(join(checkout, file), 'utf8'))
  const ranges = { ...(await read('test/package.json')).dependencies, ...(await read('package.json')).devDependencies }
  return names.map((name) => `${name}@${ranges[name]}`)
}

export function typeCheck(project, ...args) {
  const flags = ['--strict', '--noEmit', '--module', 'nodenext', '--target', 'es2023', '--types', 'node']
  return run(project, process.execPath, join(checkout, 'node_modules/typescript/bin/tsc'), ...flags, ...args)
}

export async function startServer(cwd, mode, ...args) {
  const env = { ...process.env, NODE_ENV: mode }
  const server = spawn(process.execPath, args, { cwd, env, stdio: ['ignore', 'pipe', 'inherit'] })
  onTestFinished(() => void server.kill())
  for await (const address of createInterface(server.stdout)) return address
  throw new Error('The server stopped before it printed its address')
}
