import { basename } from 'node:path'
import type { Context, Plugin, Result, Source } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { checkOptions } from '../check-options.ts'
import { type RtlOptions, rtlSchema } from './options.ts'

/** `bootstrap.rtl.min.css`, `arrows.rtl.scss`, `arrows.css.rtl`: right-to-left by its author or by the compiler. */
const isRightToLeft = (path: string): boolean => /\.rtl(\.|$)/i.test(basename(path))

/**
 * Adds a mirrored `app.rtl.css` beside `app.css`, and flips a file that has `.rtl` in its chain of extensions.
 *
 * @example rtl({ bundles: 'app.css' })
 */
export function rtl(options: RtlOptions = {}): Plugin {
  checkOptions('rtl', options, rtlSchema)
  const mirror = async (source: Source, context: Context): Promise<Result> =>
    (await import('./flip.ts')).flip(source, context, options.rtlcss)

  // Only the added bundles get it, so that no other file pays for a hook.
  const flipper = builtIn<Plugin>({
    name: 'rtl',
    cacheKey: options,
    transformFile: (source, context) => (isRightToLeft(source.path) ? undefined : mirror(source, context)),
  })

  return builtIn<Plugin>({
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
      const names = plan.bundles.map(({ name }) => name)
      const stylesheets = names.filter((name) => name.endsWith('.css') && !isRightToLeft(name))
      for (const from of await chooseStylesheets(stylesheets, options.bundles, context)) {
        const name = from.replace(/\.css$/, '.rtl.css')
        if (!names.includes(name)) plan.addBundle(name, { from, meta: { rtl: true }, plugins: [flipper] })
      }
    },
  })
}

async function chooseStylesheets(names: string[], bundles: RtlOptions['bundles'], context: Context): Promise<string[]> {
  if (bundles === undefined) return names
  const { default: picomatch } = await import('picomatch')
  const patterns = [bundles].flat()
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!'))
  const ignore = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1))
  const idle = wanted.find((pattern) => !names.some((name) => picomatch.isMatch(name, pattern)))
  if (idle !== undefined) {
    context.fail(`"${idle}" matches no left-to-right stylesheet bundle`, {
      hint: names.length > 0 ? `Choose from ${names.join(', ')}.` : 'Add a stylesheet under "bundles" in the config.',
    })
  }
  const matches = picomatch(wanted.length === 0 && ignore.length > 0 ? '**' : wanted, { ignore })
  return names.filter((name) => matches(name))
}
