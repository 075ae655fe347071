import type { Assets } from './assets.ts'

type Helper = (name: string, ...rest: unknown[]) => string

/** Returns the reply's helper, which carries its nonces. Falls back to the helpers passed to the adapter. */
export function helperOf(name: keyof Assets, fromReply: unknown, given: Assets | undefined): Helper {
  const helper = (fromReply as Assets | undefined)?.[name] ?? given?.[name]
  if (typeof helper === 'function') return helper as Helper
  throw new Error(
    'The template has no "assets". Render it with the response’s locals, or pass the helpers to the adapter. Liquid’s "render" needs "assets: assets".',
  )
}
