import type { Plugin } from '../api/plugin.ts'
import { builtIn } from '../base/built-in.ts'
import { coffeescript } from './coffeescript.ts'
import { erb } from './erb.ts'
import { eta } from './eta.ts'
import { jst } from './jst.ts'
import { less } from './less/index.ts'
import { postcss } from './postcss.ts'
import { type SassOptions, sass } from './sass/index.ts'
import { typescript } from './typescript.ts'

interface Settings {
  root: string
  outDir: string
  cacheDir: string
  sass: SassOptions
  less: Record<string, unknown>
  data: Record<string, unknown>
}

/** The built-in languages. Each loads its compiler only when a file needs it. */
export function languages(config: Settings): Plugin[] {
  const { root, data, outDir, cacheDir } = config
  return [
    typescript(),
    coffeescript(),
    sass(config.sass),
    less(config.less),
    eta(data),
    erb(),
    jst(),
    ...postcss(root, [outDir, cacheDir]),
  ].map(builtIn)
}
