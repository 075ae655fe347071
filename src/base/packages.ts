import { createRequire } from 'node:module'
import { join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { AssetError, errorCode } from './errors.ts'

/** The project's copy comes first; ours is for packages that we depend on, or that sit beside us. */
export async function loadPackage<T>(name: string, root: string, file?: string): Promise<T> {
  let specifier = name
  try {
    specifier = pathToFileURL(createRequire(join(root, 'package.json')).resolve(name)).href
  } catch {
    // Not there, or an ES module that only `import` can find.
  }
  try {
    return (await import(specifier)) as T
  } catch (error) {
    if (specifier !== name || errorCode(error) !== 'ERR_MODULE_NOT_FOUND') throw error
    throw new AssetError(`the package "${name}" is not installed`, {
      location: file ? { file } : undefined,
      hint: `Run "npm install --save-dev ${name}".`,
    })
  }
}
