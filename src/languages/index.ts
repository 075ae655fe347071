import type { Config } from '../config/resolve.ts'
import type { Plugin } from '../plugin.ts'
import { sass } from './sass/index.ts'
import { typescript } from './typescript.ts'

/** The built-in languages. Each loads its compiler only when a file needs it. */
export function languages(config: Config): Plugin[] {
  return [typescript(), sass(config.sass)]
}
