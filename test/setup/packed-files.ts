// Global setup: packs both packages once, and commits the working tree to a repository that tests install from.
import { existsSync } from 'node:fs'
import { cp, mkdtemp, rm, symlink } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import type { TestProject } from 'vitest/node'
import { run } from '../support/run.ts'

export default async function pack(project: TestProject) {
  const scratch = await mkdtemp(join(tmpdir(), 'assets-install-'))
  const removeScratch = () => rm(scratch, { recursive: true, force: true })
  try {
    // Packing empties dist/, which other tests use, so it works on a copy.
    const repository = join(scratch, 'repository')
    const commit = await commitCopy(project.config.root, repository)
    await symlink(join(project.config.root, 'node_modules'), join(repository, 'node_modules'), 'junction')
    const packed = []
    for (const folder of ['.', './runtime']) {
      const printed = await run(repository, 'npm', 'pack', folder, '--pack-destination', scratch)
      packed.push(join(scratch, printed.trim().split('\n').at(-1)))
    }
    project.provide('packages', { scratch, repository, commit, packed })
  } catch (error) {
    await removeScratch()
    throw error
  }
  return removeScratch
}

async function commitCopy(checkout, repository) {
  const listed = await run(checkout, 'git', 'ls-files', '-z', '--cached', '--others', '--exclude-standard')
  const files = listed.split('\0').filter((file) => file && existsSync(join(checkout, file)))
  for (const file of files) await cp(join(checkout, file), join(repository, file))

  const settings = ['-c', 'user.name=test', '-c', 'user.email=test@example.invalid', '-c', 'commit.gpgsign=false']
  await run(repository, 'git', 'init')
  await run(repository, 'git', 'add', '.')
  await run(repository, 'git', ...settings, 'commit', '--message', 'Copy the working tree')
  return (await run(repository, 'git', 'rev-parse', 'HEAD')).trim()
}
