import { readFileSync } from 'node:fs'
import { checkManifest, type Manifest } from '../../helpers/manifest.ts'
import { decode } from '../decode.ts'
import { AssetError, errorCode, messageOf } from '../errors.ts'

export const MANIFEST_FILE = 'manifest.json'

export function readManifest(path: string): Manifest {
  const bytes = readIfThere(path)
  if (bytes) return parseManifest(bytes, path)
  throw new AssetError(`there is no manifest at ${path}`, { hint: 'Run "assets write" first.' })
}

/** `origin` is how messages call it. */
export function parseManifest(bytes: Buffer, origin: string): Manifest {
  let value: unknown
  try {
    value = JSON.parse(decode(bytes, origin))
  } catch {
    throw new AssetError(`${origin} is damaged: it is not valid JSON`, {
      hint: 'Run "assets write" to make a new one.',
    })
  }
  try {
    return checkManifest(value, origin)
  } catch (error) {
    throw new AssetError(messageOf(error))
  }
}

export function readIfThere(path: string): Buffer | undefined {
  try {
    return readFileSync(path)
  } catch (error) {
    if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined
    throw error
  }
}
