import type { Assets } from './assets.ts'

type Helper = (name: string, attributes?: object) => string

/** A helper of the reply's, which carries its nonces, or else of those that the adapter was given. */
export function helperOf(name: keyof Assets, fromReply: unknown, given: Assets | undefined): Helper {
  const helper = (fromReply as Assets | undefined)?.[name] ?? given?.[name]
  if (typeof helper === 'function') return helper as Helper
  throw new Error('The template has no "assets". Render it through @fastify/view, or pass the helpers to the adapter.')
}
