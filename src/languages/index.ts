import { relative } from 'node:path'
import type { Plugin } from '../api/plugin.ts'
import { builtIn, isBuiltIn } from '../base/built-in.ts'
import { coffeescript } from './coffeescript.ts'
import { erb } from './erb.ts'
import { eta } from './eta.ts'
import { jst } from './jst.ts'
import { less } from './less/index.ts'
import { postcss } from './postcss.ts'
import { type SassOptions, sass } from './sass/index.ts'
import { tailwind } from './tailwind/index.ts'
import { typescript } from './typescript.ts'

interface Settings {
  root: string
  outDir: string
  cacheDir: string
  /** The packages whose assets join the app's. */
  packages: { folder: string }[]
  sass: SassOptions
  less: Record<string, unknown>
  data: Record<string, unknown>
  plugins: Plugin[]
}

/** The built-in languages. Each loads its compiler only when a file needs it. */
export function languages(config: Settings): Plugin[] {
  const { root, data, outDir, cacheDir } = config
  const builtFolders = [outDir, cacheDir].map((folder) => relative(root, folder))
  const packageFolders = config.packages.map(({ folder }) => folder)
  const hasOwnTailwind = config.plugins.some(runsTailwind)
  return [
    typescript(packageFolders),
    coffeescript(),
    sass(config.sass, packageFolders),
    less(config.less),
    eta(data),
    erb(),
    jst(),
    ...(hasOwnTailwind ? [] : [tailwind(builtFolders)]),
    // Tailwind must load its imports itself, and the user's plugin runs it only after PostCSS.
    { ...postcss(builtFolders), ...(hasOwnTailwind && { needsImports: undefined }) },
  ].map(builtIn)
}

/** Whether a plugin that the user wrote hands stylesheets to Tailwind. */
function runsTailwind(plugin: Plugin): boolean {
  const hook = plugin.transformFile ?? plugin.transformBundle
  return hook !== undefined && !isBuiltIn(plugin) && /tailwind/i.test(`${plugin.name} ${hook}`)
}
