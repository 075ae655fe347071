import { existsSync } from 'node:fs'
import { join } from 'node:path'
import type { ProjectOptions, VerifyOptions, VerifyResult } from '../api/commands.ts'
import { toList } from '../base/lists.ts'
import { loadConfig } from '../config/load.ts'
import { Folder } from '../release/folder.ts'
import { MANIFEST_FILE, readManifest } from '../release/manifest-file.ts'
import { verifyRelease } from '../release/verify.ts'
import { verifyViews } from '../release/views.ts'

export async function verify(options: VerifyOptions = {}): Promise<VerifyResult> {
  const { root, outDir, encoding } = await loadConfig(options)
  const manifest = readManifest(join(outDir, MANIFEST_FILE))
  const { checked, faults } = verifyRelease(new Folder(outDir), manifest)
  faults.push(...verifyViews(root, toList(options.views), manifest, { encoding, plainUrls: options.plainUrls }))
  return { ok: faults.length === 0, checked, faults }
}

export async function hasManifest(options: ProjectOptions): Promise<boolean> {
  return existsSync(join((await loadConfig(options)).outDir, MANIFEST_FILE))
}
