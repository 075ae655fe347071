import { hierarchy, treemap } from 'd3-hierarchy'
import { Eta } from 'eta'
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
  const assets = Object.entries(manifest.assets).flatMap(([name, entry], index) => {
    const origin = origins.get(name)
    if (!origin || origin.kind === 'chunk') return []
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
      call: callFor(name, entry.type),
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

function callFor(name: string, type: string): string {
  const literal = (text: string): string => `'${text.replace(/['\\]/g, '\\$&')}'`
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
