import { dirname, join } from 'node:path'
import type { Context } from '../../api/plugin.ts'
import { bytewise } from '../../base/digest.ts'
import { toList, uniqueBy } from '../../base/lists.ts'
import type { LicensesOptions } from './options.ts'
import { fileNamedBy, licenseTexts, type Package, packagesIn } from './packages.ts'

const INTRODUCTION = 'The assets include material from these packages.'
const RULE = '='.repeat(80)

/** The text of `licenses.txt`. It names no folder, so it is the same however the packages were installed. */
export function listLicenses(sources: string[], { add, stated = {} }: LicensesOptions, context: Context): string {
  const added = toList(add).map(
    (name) =>
      context.findPackage(name) ??
      context.fail(`"add" names the package "${name}", which is not installed`, {
        hint: 'Install it, or take it out of "add".',
      }),
  )
  const packages = packagesIn([...sources.map((path) => dirname(path)), ...added], context)
  const entries = packages
    .sort((a, b) => bytewise(titleOf(a), titleOf(b)))
    .map((one) => describe(one, Object.hasOwn(stated, one.name) ? stated[one.name] : undefined, context))
  // One version may be installed in several places.
  const unique = [...new Set(entries)]
  return `${[unique.length > 0 ? INTRODUCTION : 'The assets include no package.', ...unique].join('\n\n')}\n`
}

function describe(one: Package, stated: string | undefined, context: Context): string {
  const texts = uniqueBy([...licenseTexts(one, context)], ([, text]) => text)
  // npm's word for "all rights reserved". A field that only points to a file says nothing without that file.
  const isNamed = one.license !== undefined && one.license !== 'UNLICENSED' && !fileNamedBy(one.license)
  if (!stated && !isNamed && texts.every(([file]) => /notice/i.test(file))) {
    context.warn({
      message: `the package ${titleOf(one)} has no licence`,
      location: { file: join(one.folder, 'package.json') },
      kind: 'licence',
      hint: `Find out on what terms you may publish it, and give them as licenses({ stated: { '${one.name}': 'MIT' } }).`,
    })
  }
  const heading = [RULE, titleOf(one), `Licence: ${stated ?? one.license ?? 'not named'}`, RULE].join('\n')
  const bodies = texts.map(([file, text]) => `--- ${file} ---\n\n${text}`)
  return [heading, ...(bodies.length > 0 ? bodies : ['The package has no licence text.'])].join('\n\n')
}

function titleOf({ name, version }: Package): string {
  return version ? `${name} ${version}` : name
}
