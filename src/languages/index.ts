import type { Plugin } from '../api/plugin.ts'
import type { Config } from '../config/resolve.ts'
import { coffeescript } from './coffeescript.ts'
import { erb } from './erb.ts'
import { eta } from './eta.ts'
import { jst } from './jst.ts'
import { less } from './less/index.ts'
import { postcss } from './postcss.ts'
import { sass } from './sass/index.ts'
import { typescript } from './typescript.ts'

/** The built-in languages. Each loads its compiler only when a file needs it. */
export function languages(config: Config): Plugin[] {
  const templates = [eta(config.data), erb()]
  return [
    typescript(),
    coffeescript(),
    sass(config.sass, templates),
    less(),
    ...templates,
    jst(),
    ...postcss(config.root),
  ]
}
