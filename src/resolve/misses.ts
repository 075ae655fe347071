// What to tell the user about a name that leads nowhere.

import { basename, dirname, isAbsolute, join, posix } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import type { SourceFile } from '../api/context.ts'
import { AssetError, type Location } from '../base/errors.ts'
import { extensionOf, isRelative } from '../base/file-names.ts'
import { fixForMiss } from '../base/install-hints.ts'
import { isMedia } from '../base/media-types.ts'
import { splitPackage } from '../base/packages.ts'
import { namedInPackage } from '../files/asset-packages.ts'
import type { Project } from '../files/project.ts'
import { dialectOf } from './dialects.ts'
import { targetsOf } from './exports.ts'
import { importsAround, packageNamed } from './package-json.ts'
import { NODE_MODULES, PACKAGE_MARK, type Sources } from './resolver.ts'
import { hasDialect, isScript, type Search } from './search.ts'

/** Finds a file, or throws an error that lists the searched folders and suggests similar names. */
export function need(sources: Sources, name: string, search: Search, locate?: () => Location | undefined): SourceFile {
  const file = sources.resolver.find(name, search)
  if (file) return file
  throw new AssetError(`cannot find "${name}"`, { location: locate?.(), hint: explainMiss(sources, name, search) })
}

export function explainMiss(sources: Sources, written: string, search: Search): string {
  const { project, resolver } = sources
  const inner = resolver.inPackage(search)
  if (inner) return `This name starts in the package "${inner.home.name}". ${explainMiss(inner, written, inner.search)}`
  const target = resolver.withAlias(written, search)
  if (target === false) return 'Its alias is false, which only a script can import.'
  if (target !== written) {
    const [name, from] = isAbsolute(target) ? [`./${basename(target)}`, target] : [target, search.from]
    const shown = isAbsolute(target) ? project.id(target) : `"${target}"`
    return `Its alias leads to ${shown}. ${explainName(sources, name, { ...search, from, folders: [] })}`
  }
  if (written.startsWith('#')) {
    const { folder, imports } = importsAround(project, search.from)
    const [mapped] = targetsOf(imports, written, resolver.conditionsOf(search))
    const manifest = project.id(join(folder, 'package.json'))
    if (mapped) return `"imports" in ${manifest} leads to "${mapped}", which is not there.`
    return `"imports" in ${manifest} does not map it. ${didYouMean(written, Object.keys(imports))}`.trim()
  }
  if (written.startsWith('node_modules/') && (!search.kind || isScript(search))) {
    const inPackage = written.slice('node_modules/'.length)
    const fix = resolver.find(inPackage, search) ? '' : explainMiss(sources, inPackage, search)
    return `Packages are found by name, so write "${inPackage}". ${fix}`.trim()
  }
  const isTyped = search.extension && !hasDialect(search) && !isScript(search)
  const other = isTyped && resolver.find(written, { ...search, extension: undefined, noIndex: true })
  if (other && extensionOf(other.name) !== search.extension)
    return `Only ${search.extension} files fit here, and ${project.id(other.path)} is none.`
  return explainName(sources, written, search)
}

function explainName({ project, resolver }: Sources, written: string, search: Search): string {
  const name = search.kind && !isScript(search) ? written.replace(PACKAGE_MARK, '').replace(NODE_MODULES, '') : written
  const places = written.startsWith('pkg:') ? [] : resolver.placesOf(name, search)
  const bases = places.flatMap((place) =>
    place === 'beside' || place === 'loadPath' ? resolver.basesOf(place, name, search) : [],
  )
  const folders = [...new Set(bases)]
  const home = namedInPackage(project.config, name)?.home
  const shown = [
    [...(home?.paths ?? []), ...folders].map((folder) => project.id(folder) || '.').join(', '),
    !isRelative(name) && 'installed packages',
  ]

  const { packageName } = splitPackage(name)
  const installed = isRelative(name) ? undefined : packageNamed(project, packageName, search.from)
  const dots = /^(\.\.?\/)*/.exec(name)?.[0] ?? ''
  const namesIn = (folder: string, prefix: string): string[] =>
    project
      .walk(folder, name.slice(dots.length).split('/').length + 1)
      .filter(({ path }) => path !== search.from)
      .flatMap(({ subpath }) => asWritten(project, subpath, name, search) ?? [])
      .map((offer) => prefix + offer)
  // A script's import does not look beside its file, but that is a likely mistake.
  const beside = isScript(search) && search.from && !dots ? namesIn(dirname(search.from), './') : []
  const similar = didYouMean(name, [
    ...folders.flatMap((folder) => namesIn(join(folder, dots), dots)),
    ...(home?.paths.flatMap((folder) => namesIn(folder, `${home.name}/`)) ?? []),
    ...(installed ? namesIn(installed, `${packageName}/`) : []),
    ...beside,
  ])
  const uncompiled = explainUncompiled(project, name, search, [...folders, ...(home?.paths ?? [])])
  const kind = written.startsWith('pkg:') ? 'package' : search.extension === '.js' ? 'script' : 'other'
  const manifest = project.packageJson(project.config.root)
  const fix = uncompiled ?? (installed ? similar : fixForMiss({ name, kind, similar, manifest }))
  return `Looked in ${shown.filter(Boolean).join(' and ')}. ${fix}`.trim()
}

/** Explains a miss where a file has that name, but with an extension that the name does not stand for. */
function explainUncompiled(project: Project, name: string, search: Search, folders: string[]): string | undefined {
  const wanted = search.extension ?? (hasDialect(search) ? '.css' : /\.(js|css)$/.exec(name)?.[0])
  const stem = posix.basename(name, wanted)
  const stems = hasDialect(search) ? [stem, `_${stem}`] : [stem]
  const file = folders
    .flatMap((folder) => project.walk(join(folder, posix.dirname(name)), 1))
    .find(({ path, subpath }) => {
      const { name: logical, chain } = project.languages.parse(subpath)
      const isNamed = stems.some((start) => [start, start + wanted].includes(logical.replace(/\.[^.]+$/, '')))
      return isNamed && chain.length === 0 && !/\.([cm]?js|css|json|map|gz|br)$/.test(logical) && !isMedia(path)
    })
  if (!file || !wanted) return undefined
  const there = `There is ${project.id(file.path)}`
  const extension = extensionOf(file.path)
  if (isScript(search))
    return `${there}. Write out its extension, as in "${name.replace(/[^/]*$/, () => file.subpath)}": an import may omit only that of a script.`
  return `${there}, but no compiler handles "${extension}". Add a plugin with "compilers: { '${extension}': { to: '${wanted}', compile } }" to the config.`
}

/** A file's name in the form in which the user wrote `name`, such as without an extension. Undefined if it cannot be meant. */
function asWritten(project: Project, subpath: string, name: string, search: Search): string | undefined {
  const dialect = dialectOf(project, search)
  if (dialect) {
    if (!dialect.extension.test(subpath)) return undefined
    const offer = dialect.extension.test(name) ? subpath : subpath.replace(dialect.extension, '')
    return dialect.field === 'sass' ? posix.join(posix.dirname(offer), posix.basename(offer).replace(/^_/, '')) : offer
  }
  const { extension } = search
  const logical = project.languages.parse(subpath).name
  if (!extension || extensionOf(name) === extension) return logical
  return logical.endsWith(extension) ? logical.slice(0, -extension.length) : undefined
}
