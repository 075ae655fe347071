// Which package a file belongs to, and what that package says of its licence.

import { isUtf8 } from 'node:buffer'
import { dirname, join, relative, resolve } from 'node:path'
import { isRecord } from '../../../helpers/manifest.ts'
import type { Context } from '../../api/plugin.ts'
import { decode } from '../../base/decode.ts'
import { attempt } from '../../base/errors.ts'
import { isInside, withForwardSlashes } from '../../base/file-names.ts'
import { remembered } from '../../base/lists.ts'
import { packageOf } from '../../base/packages.ts'

export interface Package {
  folder: string
  name: string
  version?: string
  /** What its package.json names, usually as an SPDX expression. */
  license?: string
  /** The folders in it that hold a source, or lead to one. A font or vendored code may have a licence of its own there. */
  usedFolders: Set<string>
}

/** The packages that have files in these folders. A folder that holds the project is the project's own. */
export function packagesIn(folders: Iterable<string>, context: Context): Package[] {
  const owners = new Map<string, Package | undefined>()
  const ownerOf = (folder: string): Package | undefined =>
    remembered(owners, folder, () => {
      if (isInside(context.root, folder) || folder === dirname(folder)) return undefined
      const owner = packageAt(folder, context) ?? ownerOf(dirname(folder))
      owner?.usedFolders.add(folder)
      return owner
    })
  return [...new Set([...folders].flatMap((folder) => ownerOf(folder) ?? []))]
}

/**
 * An installed package starts right below `node_modules`, whatever package.json files lie deeper. A linked or vendored
 * one starts at a package.json with a name and a version.
 */
function packageAt(folder: string, context: Context): Package | undefined {
  const installed = packageOf(folder)
  const path = join(folder, 'package.json')
  if (installed && installed.folder !== folder) return undefined
  // A library's build may keep its dependencies' files in dist/node_modules, without their package.json.
  if (!context.exists(path) && (!installed || /node_modules.*node_modules/.test(relative(context.root, folder))))
    return undefined
  const manifest: Record<string, unknown> = { ...attempt(() => JSON.parse(textOf(path, context))) }
  const [name = installed?.name, version] = [manifest.name, manifest.version].map(nonEmpty)
  if (!name || (!installed && !version)) return undefined
  // A private package is the project's own workspace, or an entry point such as preact/hooks.
  if (manifest.private && licenseFilesIn(folder, context).length === 0) return undefined
  return { folder, name, version, license: licenseOf(manifest), usedFolders: new Set() }
}

/** Old packages have `license: { type }`, or a list under `licenses` from which the user may choose. */
function licenseOf({ license, licenses }: Record<string, unknown>): string | undefined {
  const names = [license || licenses].flat().flatMap((one) => nonEmpty(isRecord(one) ? one.type : one) ?? [])
  return names.length > 1 ? `(${names.join(' OR ')})` : names[0]
}

/** The file that "SEE LICENSE IN <file>" names. */
export function fileNamedBy(license = ''): string | undefined {
  return /^SEE LICEN[CS]E IN\s+['"<]?(.+?)['">]?$/i.exec(license)?.[1]
}

/** The text of each of a package's licence and notice files, by its path in the package. */
export function licenseTexts({ folder, license, usedFolders }: Package, context: Context): Map<string, string> {
  const named = resolve(folder, fileNamedBy(license) ?? '')
  // The REUSE convention keeps one file for each licence in this folder.
  const reuse = join(folder, 'LICENSES')
  const paths = [
    ...(isInside(named, folder) && context.exists(named) ? [named] : []),
    ...[...usedFolders].sort().flatMap((used) => licenseFilesIn(used, context)),
    ...context.list(reuse).map((name) => join(reuse, name)),
  ]
  const texts = paths.map((path) => [withForwardSlashes(relative(folder, path)), textOf(path, context)] as const)
  return new Map(texts.filter(([, text]) => text !== ''))
}

/** `LICENSE.APACHE2` and `license.md` are such files, and `license.js` and an icon `notice.svg` are not. */
function licenseFilesIn(folder: string, context: Context): string[] {
  const isText = (name: string): boolean => !/\.[a-z][a-z\d]*$/.test(name) || /\.(txt|md|markdown|rst)$/.test(name)
  const names = context.list(folder, { depth: 1 })
  return names
    .filter((name) => /licen[cs]e|copying|copyright|notice|^ofl\b/i.test(name) && isText(name))
    .map((name) => join(folder, name))
}

/** The config's `encoding` says nothing of a package, and an old name in Latin-1 must not fail the build. */
function textOf(path: string, context: Context): string {
  const bytes = context.readBytes(path)
  const text = attempt(() => decode(bytes, path, isUtf8(bytes) ? 'utf-8' : 'windows-1252')) ?? bytes.toString()
  return text.replace(/^\s*\n/, '').trimEnd()
}

function nonEmpty(value: unknown): string | undefined {
  return (typeof value === 'string' && value.trim()) || undefined
}
