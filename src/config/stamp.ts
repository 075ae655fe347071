import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import type { ProjectOptions } from '../api/commands.ts'
import { sha256 } from '../base/digest.ts'
import { messageOf } from '../base/errors.ts'
import { findConfigFile, projectRoot } from './find.ts'

/** Changes when the config does, or when a PostCSS config comes or goes, which decides whether there is such a step. */
export function configStamp(options: ProjectOptions): string {
  try {
    const file = findConfigFile(options)
    const root = projectRoot(options)
    const names = readdirSync(root)
    const others = names.filter((name) => /^\.?postcss/.test(name))
    const manifest =
      names.includes('package.json') && /"postcss"\s*:\s*\{/.test(readFileSync(join(root, 'package.json'), 'utf8'))
    return [file, file && sha256(readFileSync(file)), others, manifest].join()
  } catch (error) {
    return messageOf(error)
  }
}
