import { hierarchy, treemap } from 'd3-hierarchy'
import { Eta } from 'eta'
import { type Component, ISLANDS, LOADER } from '../../../helpers/manifest.ts'
import { encodePath } from '../../../helpers/urls.ts'
import type { Build, OriginSource } from '../../api/build.ts'
import { chainsIn } from '../../api/origins.ts'
import { distinctErrors, formatProblem } from '../../base/errors.ts'
import { packageOf, withoutPackageLayout } from '../../base/packages.ts'
import { shipped } from '../../base/shipped.ts'
import { formatSize } from '../../base/units.ts'
import type { ProductionSizes } from './sizes.ts'

const MAP_SIZE: [number, number] = [1000, 220]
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
    const sources = origin.sources.map((source) => ({
      ...source,
      label: withoutPackageLayout(source.file),
      url: source.part && urlOf(source.part),
      chain: chainOf(source.file).map(withoutPackageLayout),
    }))
    const group = origin.kind === 'bundle' ? 'bundles' : entry.type.startsWith('image/') ? 'images' : 'files'
    const tiles = group === 'bundles' ? tilesOf(origin.sources) : []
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
      call: components.find(({ files }) => files.includes(name))?.calls[0]?.call ?? callFor(name, entry.type),
      inlineCall: entry.type === 'image/svg+xml' && `assets.svgTag(${literal(name)})`,
      sources,
      tiles,
    }
  })
  const [bundles, images, files] = ['bundles', 'images', 'files'].map((group) =>
    assets.filter((asset) => asset.group === group),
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
}

/** One tile for each of the app's files, and one for each package. */
function tilesOf(sources: OriginSource[]): object[] {
  const tiles = new Map<string, Tile>()
  for (const { file, size } of sources) {
    const name = packageOf(`/${file}`)?.name
    const label = name ?? file
    tiles.set(label, { label, size: size + (tiles.get(label)?.size ?? 0), packaged: name !== undefined })
  }
  const tree = hierarchy<Partial<Tile> & { children?: Tile[] }>({ children: [...tiles.values()] })
    .sum(({ size = 0 }) => size)
    .sort((a, b) => (b.value ?? 0) - (a.value ?? 0))
  const placed = treemap<(typeof tree)['data']>().size(MAP_SIZE).paddingInner(2).round(true)(tree).children ?? []
  return placed
    .map(({ data, x0, y0, x1, y1 }) => ({ ...data, x: x0, y: y0, width: x1 - x0, height: y1 - y0 }))
    .filter(({ width, height }) => width > 0 && height > 0)
}
