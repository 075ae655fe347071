import type { Manifest } from './manifest.ts'
import { sha256 } from './sha256.ts'
import { stableJson } from './stable-json.ts'

/** A release's id is a hash of its manifest. `hash` is SHA-256 in hex: Node's own is much faster than the default. */
export function idOfManifest(manifest: Manifest, hash = portableHash): string {
  return hash(stableJson(manifest)).slice(0, 16)
}

function portableHash(text: string): string {
  return Array.from(atob(sha256(text)), (byte) => byte.charCodeAt(0).toString(16).padStart(2, '0')).join('')
}
