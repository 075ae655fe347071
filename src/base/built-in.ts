// A registered symbol, since a config may import another copy of this package than the one that builds.
const BUILT_IN = Symbol.for('fastify-assets.built-in')

/**
 * Marks a plugin whose code is all in this package, and declares its inputs. Its results do not depend on the config's
 * modules. The mark is not enumerable, so a copy with other hooks does not carry it.
 */
export function builtIn<T extends object>(plugin: T): T {
  return Object.defineProperty(plugin, BUILT_IN, { value: true })
}

export function isBuiltIn(plugin: object): boolean {
  return Object.hasOwn(plugin, BUILT_IN)
}
