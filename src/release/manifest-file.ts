import { readFileSync } from 'node:fs'
import { checkManifest, isRecord, MANIFEST_VERSION, type Manifest } from '../../helpers/manifest.ts'
import { decode } from '../base/decode.ts'
import { AssetError, attempt, ignoreMissing, messageOf } from '../base/errors.ts'

export const MANIFEST_FILE = 'manifest.json'

/** Thrown for an unreadable manifest or log. One from a newer version is not damaged, and must not be replaced. */
export class DamagedFile extends AssetError {}

export function readManifest(path: string): Manifest {
  const bytes = readIfThere(path)
  if (bytes) return parseManifest(bytes, path)
  throw new AssetError(`there is no manifest at ${path}`, {
    hint: 'Run "assets write" first, as in "npx assets write".',
  })
}

/** `origin` names the file in error messages. */
export function parseManifest(bytes: Buffer, origin: string): Manifest {
  const value: unknown = attempt(() => JSON.parse(decode(bytes, origin)))
  if (value === undefined) {
    throw new DamagedFile(`${origin} is damaged: it is not valid JSON`, {
      hint: 'Run "assets write" to make a new one.',
    })
  }
  try {
    return checkManifest(value, origin)
  } catch (error) {
    const isNewer = isRecord(value) && Number(value.version) > MANIFEST_VERSION
    throw new (isNewer ? AssetError : DamagedFile)(messageOf(error))
  }
}

export function readIfThere(path: string): Buffer | undefined {
  try {
    return readFileSync(path)
  } catch (error) {
    return ignoreMissing(error)
  }
}
