import { AssetError } from '../base/errors.ts'
import { loadPackage } from '../base/packages.ts'
import { projectRoot } from '../config/find.ts'
import type { ServerOptions } from '../server/options.ts'

/** Returns the default export of one of the entry points of the project's own fastify-assets. */
export async function developmentEntry<T>(name: string, options: ServerOptions): Promise<T> {
  try {
    return (await loadPackage<{ default: T }>(name, projectRoot(options))).default
  } catch (error) {
    if (!(error instanceof AssetError) || !error.message.includes('is not installed')) throw error
    // Not the usual hint, since the registry's package of that name is not ours.
    throw new AssetError('development mode needs fastify-assets, which is not installed', {
      hint: 'In production, set NODE_ENV=production. Otherwise add its packed file or git URL to devDependencies.',
    })
  }
}
