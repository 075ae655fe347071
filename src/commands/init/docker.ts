import { posix } from 'node:path'
import type { Origin } from './origin.ts'
import type { PackageJson } from './package-json.ts'
import type { Manager } from './package-manager.ts'
import { type Files, renderPart } from './templates.ts'

/** How a package manager installs an app in Node's image. */
interface Installer {
  /** Gets the manager, unless the image has it. */
  setUp?: string
  /** What it reads, besides package.json and .npmrc. A name with a star may be missing. */
  files: string
  install: string
  /** Removes the development dependencies. */
  prune: string
}

interface App {
  packageJson: PackageJson
  manager: Manager
  /** Those of fastify-assets and, if the app uses it, of the runtime package. */
  origins: Origin[]
  outDir: string | undefined
  /** The server is in TypeScript. */
  isTyped: boolean
}

export function dockerFiles({ packageJson, manager, origins, outDir, isTyped }: App): Files {
  const version = [packageJson.fields.packageManager, process.env.npm_config_user_agent]
    .map((text) => new RegExp(`^${manager}[@/](\\d[\\d.]*)`).exec(String(text))?.[1])
    .find(Boolean)
  // The image needs a packed file at the same path, seen from /app, as package.json gives.
  const packed = origins.flatMap(({ kind, path = '', isOutsideProject }) =>
    kind === 'file' && isOutsideProject
      ? { folder: posix.dirname(path), name: posix.basename(path), inImage: posix.resolve('/app', path) }
      : [],
  )
  const vendored = origins.flatMap(({ path, isOutsideProject }) => (path && !isOutsideProject ? path : []))
  const needsGit = origins.some(({ kind }) => kind === 'git')
  return renderPart('docker', { ...installerOf(manager, version), packed, vendored, needsGit, outDir, isTyped })
}

function installerOf(manager: Manager, version: string | undefined): Installer {
  const setUp = `npm install --global ${manager}${version ? `@${Number.parseInt(version, 10)}` : ''}`
  if (manager === 'npm') return { files: 'package-lock.json', install: 'npm ci', prune: 'npm prune --omit=dev' }
  if (manager === 'pnpm') {
    return {
      setUp,
      files: 'pnpm-*.yaml',
      install: 'pnpm install --frozen-lockfile',
      prune: 'CI=true pnpm prune --prod',
    }
  }
  const install = `${manager} install --frozen-lockfile`
  const prune = `rm -rf node_modules && ${install} --production`
  if (manager === 'bun') return { setUp, files: 'bun.lock* bunfig.toml*', install, prune }
  if (!version || version.startsWith('1.')) return { files: 'yarn.lock .yarnrc*', install, prune }
  return {
    setUp: `corepack enable && corepack install --global yarn@${version}`,
    files: 'yarn.lock .yarnrc*',
    install: 'YARN_NODE_LINKER=node-modules yarn install --immutable',
    prune: 'YARN_NODE_LINKER=node-modules yarn workspaces focus --production',
  }
}
