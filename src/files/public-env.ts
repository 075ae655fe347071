import { join } from 'node:path'
// Node's own parser drops the variable after a line of spaces.
import { parse } from 'dotenv'
import { expand } from 'dotenv-expand'
import type { Mode } from '../api/build.ts'
import { decode } from '../base/decode.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import type { Project } from './project.ts'

/** The variables that match `envPrefix`, sorted. The environment wins over the `.env` files, and a later file over an earlier. */
export function publicEnv(project: Project, mode: Mode): Record<string, string> {
  const { root, envPrefix } = project.config
  const paths = ['.env', '.env.local', `.env.${mode}`, `.env.${mode}.local`].map((name) => join(root, name))
  const files = paths.filter((path) => project.disk.isFile(path)).map((path) => parse(textOf(project, path)))
  const parsed: Record<string, string> = Object.assign({}, ...files)
  // It gets a copy, since it writes to the environment that it is given.
  expand({ parsed, processEnv: { ...process.env } as Record<string, string> })
  const all = Object.entries({ ...parsed, ...process.env })
  const isPublic = ([name]: [string, unknown]): boolean => envPrefix.some((prefix) => name.startsWith(prefix))
  return Object.fromEntries(all.filter(isPublic).sort(([a], [b]) => bytewise(a, b))) as Record<string, string>
}

function textOf(project: Project, path: string): string {
  const file = project.id(path)
  try {
    return decode(project.disk.bytes(path), file)
  } catch (error) {
    if (!(error instanceof AssetError)) throw error
    // The config's `encoding`, which the usual hint names, is not for these files.
    const location = { file, line: error.problem.location?.line }
    throw new AssetError(`${file} is not valid UTF-8`, { location, hint: 'Save it as UTF-8.' })
  }
}
