import { hierarchy, treemap } from 'd3-hierarchy'
import { Eta } from 'eta'
import { type Component, ISLANDS, LOADER, type ManifestEntry, WORKERS } from '../../../helpers/manifest.ts'
import { encodePath } from '../../../helpers/urls.ts'
import type { Build, OriginSource } from '../../api/build.ts'
import { chainsIn } from '../../api/origins.ts'
import { distinctErrors, formatProblem } from '../../base/errors.ts'
import { packageOf, withoutPackageLayout } from '../../base/packages.ts'
import { shipped } from '../../base/shipped.ts'
import { formatSize } from '../../base/units.ts'
import type { ProductionSizes } from './sizes.ts'

/** Each bundle's map is laid out twice, since a scaled one cannot be read on a phone. The keys are CSS classes. */
const MAP_SIZES: Record<string, [number, number]> = { treemap: [1000, 220], 'narrow-treemap': [300, 300] }
const LONGEST_CHAIN = 8

interface PageOptions {
  /** The URL path of the assets. */
  base: string
  nonce: string
  sizes: ProductionSizes | undefined
}

export function renderInspector({ manifest, origins, errors, warnings }: Build, options: PageOptions): string {
  const { base, nonce, sizes } = options
  const urlOf = (file: string): string => `${base}/${encodePath(file)}`
  const components = Object.entries(manifest.assets[LOADER]?.components ?? {}).map(([name, component]) => ({
    name,
    files: [component.script, `${name}.css`].filter(
      (file) => file !== undefined && Object.hasOwn(manifest.assets, file),
    ),
    calls: componentCalls(name, component),
  }))
  const assets = Object.entries(manifest.assets).flatMap(([name, entry], index) => {
    const origin = origins.get(name)
    if (!origin || origin.kind === 'chunk' || name === LOADER || name.startsWith(ISLANDS)) return []
    const chainOf = chainsIn(origin.sources, LONGEST_CHAIN)
    const lazyFiles = lazyFilesOf(entry, origins)
    const sources = origin.sources.map((source) => ({
      ...source,
      isLazy: lazyFiles.has(source.file),
      label: withoutPackageLayout(source.file),
      url: source.part && urlOf(source.part),
      chain: chainOf(source.file).map(withoutPackageLayout),
    }))
    const group = origin.kind === 'bundle' ? 'bundles' : entry.type.startsWith('image/') ? 'images' : 'files'
    const isWorker = name.startsWith(WORKERS)
    const call = components.find(({ files }) => files.includes(name))?.calls[0]?.call ?? callFor(name, entry.type)
    const size = [...(entry.imports ?? []), ...(entry.lazy ?? [])].reduce(
      (sum, chunk) => sum + (manifest.assets[chunk]?.size ?? 0),
      entry.size,
    )
    return {
      ...entry,
      name,
      size,
      id: `asset-${index}`,
      group,
      url: urlOf(entry.file),
      isWorker,
      call,
      inlineCall: entry.type === 'image/svg+xml' && `assets.svgTag(${literal(name)})`,
      sources,
      maps: group === 'bundles' ? mapsOf(sources) : [],
    }
  })
  const [bundles, images, files] = ['bundles', 'images', 'files'].map((group) =>
    assets.filter((asset) => asset.group === group).sort((a, b) => Number(a.isWorker) - Number(b.isWorker)),
  )
  const problems = {
    errors: distinctErrors(errors.values()).map(({ message }) => message),
    warnings: warnings.map(formatProblem),
  }

  const eta = new Eta()
  for (const part of ['bundle', 'copy', 'sizes']) eta.loadTemplate(`@${part}`, shipped(`views/inspector/${part}.eta`))
  const inlined = { style: shipped('views/inspector/style.css'), script: shipped('views/inspector/script.js') }
  return eta.renderString(shipped('views/inspector/page.eta'), {
    components,
    bundles,
    images,
    files,
    ...problems,
    ...inlined,
    sizes,
    nonce,
    formatSize,
  })
}

/** The sources that only an `import()` brings in. */
function lazyFilesOf({ imports = [], styles = [], lazy = [] }: ManifestEntry, origins: Build['origins']): Set<string> {
  const filesOf = (name: string): string[] => origins.get(name)?.sources.map(({ file }) => file) ?? []
  const eager = new Set([...imports, ...styles].flatMap(filesOf))
  return new Set(lazy.flatMap(filesOf).filter((file) => !eager.has(file)))
}

const literal = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`

/** A framework's component shows only as an island. A plain module may be meant for either call. */
function componentCalls(name: string, { script, mounter }: Component): { call: string; label: string }[] {
  const use = { call: `assets.use(${literal(name)})`, label: 'Copy use' }
  const island = { call: `assets.islandTag(${literal(name)}, {})`, label: 'Copy islandTag' }
  if (mounter) return [island]
  return script ? [use, island] : [use]
}

function callFor(name: string, type: string): string {
  if (type === 'text/javascript') return `assets.scriptTag(${literal(name.replace(/\.js$/, ''))})`
  if (type === 'text/css') return `assets.stylesheetTag(${literal(name.replace(/\.css$/, ''))})`
  return type.startsWith('image/') ? `assets.imageTag(${literal(name)}, { alt: '' })` : `assets.url(${literal(name)})`
}

interface Tile {
  label: string
  size: number
  packaged: boolean
  isLazy: boolean
}

/** One tile for each of the app's files, and one for each package. What a package loads later has another. */
function mapsOf(sources: (OriginSource & { isLazy: boolean })[]): object[] {
  const tiles = new Map<string, Tile>()
  for (const { file, size, isLazy } of sources) {
    const name = packageOf(`/${file}`)?.name
    const label = name ?? file
    const key = `${isLazy} ${label}`
    tiles.set(key, { label, size: size + (tiles.get(key)?.size ?? 0), packaged: name !== undefined, isLazy })
  }
  if (tiles.size < 2) return []
  return Object.entries(MAP_SIZES).map(([name, size]) => ({ name, size, tiles: layOut([...tiles.values()], size) }))
}

function layOut(tiles: Tile[], mapSize: [number, number]): object[] {
  const tree = hierarchy<Partial<Tile> & { children?: Tile[] }>({ children: tiles })
    .sum(({ size = 0 }) => size)
    .sort((a, b) => (b.value ?? 0) - (a.value ?? 0))
  const placed = treemap<(typeof tree)['data']>().size(mapSize).paddingInner(2).round(true)(tree).children ?? []
  return placed
    .map(({ data, x0, y0, x1, y1 }) => ({ ...data, x: x0, y: y0, width: x1 - x0, height: y1 - y0 }))
    .filter(({ width, height }) => width > 0 && height > 0)
}
