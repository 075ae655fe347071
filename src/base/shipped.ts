import { readFileSync } from 'node:fs'
import { createRequire } from 'node:module'
import { dirname, join } from 'node:path'

const require = createRequire(import.meta.url)

/** The folder of this package, whether it runs from its sources or from dist/. */
export function packageFolder(): string {
  return dirname(require.resolve('fastify-assets/package.json'))
}

/** A file that ships with the package, such as `views/inspector/page.eta`. */
export function shipped(name: string): string {
  return readFileSync(join(packageFolder(), name), 'utf8')
}
