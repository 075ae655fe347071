import { execFile, spawn } from 'node:child_process'
import { existsSync } from 'node:fs'
import { cp, mkdir, mkdtemp, readFile, rm, symlink, writeFile } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { dirname, join } from 'node:path'
import { createInterface } from 'node:readline'
import { promisify } from 'node:util'
import { afterAll, beforeAll, onTestFinished } from 'vitest'
import { checkout, installed } from './project.ts'

export const NPM = ['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund']
export const pnpm = (scratch) => [
  process.execPath,
  installed('pnpm/bin/pnpm.cjs'),
  'add',
  '--store-dir',
  join(scratch, 'store'),
]

/** Packs the packages in these folders for a test file. Packing empties dist/, which other tests use, so it works on a copy. */
export function usePackages(...folders) {
  const made = { scratch: '', repository: '', commit: '', packed: [] }
  beforeAll(async () => {
    const scratch = await mkdtemp(join(tmpdir(), 'assets-install-'))
    const repository = join(scratch, 'repository')
    Object.assign(made, { scratch, repository })
    const listed = await run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
    const files = listed.split('\0').filter((file) => file && existsSync(join(checkout, file)))
    for (const file of files) await cp(join(checkout, file), join(repository, file))

    const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false']
    await run(repository, 'git', 'init')
    await run(repository, 'git', 'add', '.')
    await run(repository, 'git', ...settings, 'commit', '--message', 'Copy the working tree')
    made.commit = (await run(repository, 'git', 'rev-parse', 'HEAD')).trim()
    await symlink(join(checkout, 'node_modules'), join(repository, 'node_modules'), 'junction')
    for (const folder of folders) {
      const printed = await run(repository, 'npm', 'pack', folder, '--pack-destination', scratch)
      made.packed.push(join(scratch, printed.trim().split('\n').at(-1)))
    }
  })
  afterAll(() => rm(made.scratch, { recursive: true, force: true }))
  return made
}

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

export async function run(cwd, command, ...args) {
  try {
    return (await promisify(execFile)(command, args, { cwd })).stdout
  } catch (error) {
    // tsc reports on standard output, which the error's message leaves out.
    throw new Error(`${error.message}\n${error.stdout}`)
  }
}
