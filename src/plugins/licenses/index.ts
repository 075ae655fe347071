import type { Plugin } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { checkOptions } from '../check-options.ts'
import { type LicensesOptions, licensesSchema } from './options.ts'

/**
 * Adds the asset `licenses.txt`, with the licence of each package that went into a published file.
 *
 * @example licenses({ stated: { 'old-slider': 'MIT' } })
 */
export function licenses(options: LicensesOptions = {}): Plugin {
  checkOptions('licenses', options, licensesSchema)
  return builtIn<Plugin>({
    name: 'licenses',
    cacheKey: options,
    plan(plan) {
      plan.addReport('licenses.txt', {
        file: options.file,
        render: async ({ sources }, context) => (await import('./list.ts')).listLicenses(sources, options, context),
      })
    },
  })
}
