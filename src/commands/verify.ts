import { join } from 'node:path'
import { toList } from '../config/bundles.ts'
import { loadConfig, type ProjectOptions } from '../config/load.ts'
import { Folder } from '../release/folder.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { type Fault, verifyRelease } from '../release/verify.ts'
import { verifyViews } from '../release/views.ts'

export interface VerifyOptions extends ProjectOptions {
  /** Globs of templates in which to look for asset names that the manifest lacks. */
  views?: string | string[]
}

export interface VerifyResult {
  ok: boolean
  /** How many files were checked, not counting their compressed copies. */
  checked: number
  faults: Fault[]
}

export async function verify(options: VerifyOptions = {}): Promise<VerifyResult> {
  const { root, outDir, encoding } = await loadConfig(options)
  const manifest = readManifest(join(outDir, MANIFEST_FILE))
  const { checked, faults } = verifyRelease(new Folder(outDir), manifest)
  faults.push(...verifyViews(root, toList(options.views), manifest, encoding))
  return { ok: faults.length === 0, checked, faults }
}
