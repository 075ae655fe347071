import type { Manifest } from '../../helpers/manifest.ts'
import type { BuiltFile } from '../api/build.ts'
import { stableJson } from '../base/digest.ts'
import type { Config } from '../config/resolve.ts'
import { filesByName } from './adopt.ts'

const SHAPES = { flat: filesByName, sprockets }

/** Returns the manifest in the formats that other tools read. They are part of the release, but are never served. */
export function otherManifests(manifest: Manifest, wanted: Config['manifests']): [string, BuiltFile][] {
  return (Object.keys(SHAPES) as (keyof typeof SHAPES)[]).flatMap((shape): [string, BuiltFile][] => {
    const name = wanted[shape]
    if (!name) return []
    const content = Buffer.from(stableJson(SHAPES[shape](manifest)))
    return [[name, { type: 'application/json', content, fixed: true, hidden: true }]]
  })
}

function sprockets(manifest: Manifest): object {
  // The Sprockets format requires a time, but the output must be reproducible.
  const mtime = '1970-01-01T00:00:00Z'
  const files = Object.entries(manifest.assets).map(([name, { file, size, checksum, integrity }]) => [
    file,
    { logical_path: name, mtime, size, digest: checksum, integrity },
  ])
  return { assets: filesByName(manifest), files: Object.fromEntries(files) }
}
