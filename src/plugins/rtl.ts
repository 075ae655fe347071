import { basename } from 'node:path'
import type { Context, Plugin, Result, Source } from '../plugin.ts'
import type { RtlOptions } from './rtl-options.ts'

export type { RtlOptions }

/** `bootstrap.rtl.min.css`, `arrows.rtl.scss`, `arrows.css.rtl`: right-to-left by its author or by the compiler. */
const isRightToLeft = (path: string): boolean => /\.rtl(\.|$)/i.test(basename(path))

/**
 * Adds a mirrored `app.rtl.css` beside `app.css`, and flips a file that has `.rtl` in its chain of extensions.
 *
 *     plugins: [rtl({ bundles: 'app.css' })]
 */
export function rtl(options: RtlOptions = {}): Plugin {
  const mirror = async (source: Source, context: Context): Promise<Result> =>
    (await import('./rtl-flip.ts')).flip(source, context, options.rtlcss)

  // Only the added bundles get it, so that no other file pays for a hook.
  const flipper: Plugin = {
    name: 'rtl',
    cacheKey: options,
    transformFile: (source, context) => (isRightToLeft(source.path) ? undefined : mirror(source, context)),
  }

  return {
    name: 'rtl',
    cacheKey: options,
    compilers: {
      '.rtl': {
        to: '.css',
        compile(source, context) {
          const [, language] = source.path.match(/\.(s[ac]ss|less)\.rtl(\.[^./\\]+)*$/i) ?? []
          if (!language) return mirror(source, context)
          return context.fail('only CSS can be flipped', {
            hint: `Extensions are compiled from right to left, so end the name with ".rtl.${language}".`,
          })
        },
      },
    },
    async plan(plan, context) {
      const { checkRtlOptions, chooseStylesheets } = await import('./rtl-options.ts')
      checkRtlOptions(options, context)
      const names = plan.bundles.map(({ name }) => name)
      const stylesheets = names.filter((name) => name.endsWith('.css') && !isRightToLeft(name))
      for (const from of chooseStylesheets(stylesheets, options.bundles, context)) {
        const name = from.replace(/\.css$/, '.rtl.css')
        if (!names.includes(name)) plan.addBundle(name, { from, meta: { rtl: true }, plugins: [flipper] })
      }
    },
  }
}
