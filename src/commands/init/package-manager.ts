import { existsSync, readFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { packageFolder } from '../../base/shipped.ts'
import type { Origin } from './origin.ts'
import type { PackageJson } from './package-json.ts'
import type { Files } from './templates.ts'

export type Manager = 'npm' | 'pnpm' | 'yarn' | 'bun'

const MARKERS: Record<Manager, string[]> = {
  pnpm: ['pnpm-lock.yaml'],
  npm: ['package-lock.json'],
  yarn: ['yarn.lock'],
  bun: ['bun.lock', 'bun.lockb'],
}
const PNPM_ONLY = '# For pnpm 10 and later. With any other package manager, this file can go.'
const MANAGERS = Object.keys(MARKERS) as Manager[]

/** The project's own choice counts first, then that of a workspace above it, then the one that started this command. */
export function detectManager(root: string, project: PackageJson): Manager {
  const named = (text: unknown): Manager | undefined => MANAGERS.find((name) => String(text).startsWith(name))
  const usedIn = (folder: string): Manager | undefined =>
    MANAGERS.find((name) => MARKERS[name].some((file) => existsSync(join(folder, file))))
  return (
    named(project.fields.packageManager) ??
    usedIn(root) ??
    (findPnpmSettings(dirname(root)) ? 'pnpm' : undefined) ??
    named(process.env.npm_config_user_agent) ??
    'npm'
  )
}

/**
 * pnpm refuses to install until it is told whether each package may run its install script. A project that has no
 * settings gets a file with the answers; for any other they are printed.
 */
export function pnpmSettings(root: string, origin: Origin): { files?: Files; linesToAdd?: string[] } {
  // These two come with binaries, and need no script.
  const lines = ['allowBuilds:', '  esbuild: false', "  '@parcel/watcher': false"]
  if (origin.kind === 'git') lines.push(`  ${JSON.stringify(gitBuildName(origin))}: true`)
  const existing = findPnpmSettings(root)
  if (!existing) return { files: { 'pnpm-workspace.yaml': [PNPM_ONLY, ...lines, ''].join('\n') } }
  return readFileSync(existing, 'utf8').includes('esbuild') ? {} : { linesToAdd: lines }
}

function findPnpmSettings(folder: string): string | undefined {
  const path = join(folder, 'pnpm-workspace.yaml')
  if (existsSync(path)) return path
  return folder === dirname(folder) ? undefined : findPnpmSettings(dirname(folder))
}

/** pnpm approves the build of a git dependency by its URL and commit. */
function gitBuildName({ specifier }: Origin): string {
  const [commit] = /[\da-f]{40}/.exec(`${specifier} ${packageFolder()}`) ?? []
  return `fastify-assets@${specifier.replace(/#.*/, '')}${commit ? `#${commit}` : ''}`
}
