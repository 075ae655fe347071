import { helperOf } from './adapter.ts'
import type { Assets } from './assets.ts'

// The helpers cannot import LiquidJS's types. Parameters of type `never` are compatible with any of them.
interface Liquid {
  registerTag(name: string, tag: never): void
  registerFilter(name: string, filter: never): void
  evalValueSync(expression: string, scope: never): unknown
}

interface Scope {
  environments: { assets?: unknown }
  getAll(): { assets?: unknown }
}

const HELPERS = {
  js: 'scriptTag',
  css: 'stylesheetTag',
  img: 'imageTag',
  svg: 'svgTag',
  use: 'use',
  island: 'islandTag',
  asset_loader: 'loaderTag',
  asset_path: 'path',
  asset_url: 'url',
  asset_source: 'source',
  asset_release: 'release',
} as const
const ARGUMENT = /("[^"]*"|'[^']*'|[^\s,:=]+)(?:\s*[:=]\s*("[^"]*"|'[^']*'|[^\s,]+))?/g

/**
 * Registers each helper with LiquidJS, as a tag and as a filter. `assets` is for templates rendered outside a reply.
 *
 * @example
 * addToLiquid(engine) // {% js 'app', defer: true %} or {{ 'app' | js: defer: true }}
 */
export function addToLiquid(liquid: Liquid, assets?: Assets): void {
  for (const [name, helper] of Object.entries(HELPERS)) {
    const call = (scope: Scope, asset: unknown, attributes: [string, unknown][]): string => {
      // A partial of `{% render %}` has only the variables that were passed to it.
      const write = helperOf(helper, scope.environments.assets ?? scope.getAll().assets, assets)
      const given = Object.fromEntries(attributes)
      if (helper !== 'islandTag') return write(asset as string, given)
      const { props, ...options } = given
      return write(asset as string, props, options)
    }

    const tag = {
      render(this: { token: { args: string } }, scope: Scope): string {
        const value = (expression: string): unknown => liquid.evalValueSync(expression, scope as never)
        const [[, first = ''] = [], ...rest] = this.token.args.matchAll(ARGUMENT)
        // An unquoted argument is a variable if one is defined, and otherwise the asset's name.
        const isExpression =
          /^["']/.test(first) || (/^[\w.]+$/.test(first) && value(first.split('.')[0] ?? '') !== undefined)
        const given = isExpression ? value(first) : first
        return call(
          scope,
          typeof given === 'string' ? given : first,
          rest.map(([, key = '', expression]) => [key, expression ? value(expression) : true]),
        )
      },
    }
    function handler(this: { context: Scope }, asset: unknown, ...attributes: [string, unknown][]): string {
      return call(this.context, asset, attributes)
    }
    liquid.registerTag(name, tag as never)
    liquid.registerFilter(name, { handler, raw: helper === 'use' || helper.endsWith('Tag') } as never)
  }
}
