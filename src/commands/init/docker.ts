import { posix } from 'node:path'
import type { Origin } from './origin.ts'
import type { Manager } from './package-manager.ts'
import { type Files, renderPart } from './templates.ts'

/** The image needs a packed fastify-assets at the same path, seen from /app, as package.json gives. */
export function dockerFiles(project: { origin: Origin; manager: Manager; outDir: string | undefined }): Files {
  const { path = '' } = project.origin
  const packed = { folder: posix.dirname(path), name: posix.basename(path), inImage: posix.resolve('/app', path) }
  const [, pnpmVersion] = /^pnpm\/(\d+)/.exec(process.env.npm_config_user_agent ?? '') ?? []
  return renderPart('docker', { ...project, packed, pnpmVersion })
}
