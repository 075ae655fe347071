import { didYouMean } from '../../helpers/nearest.ts'
import type { Origin, OriginSource } from '../build.ts'
import { loadConfig, type ProjectOptions } from '../config/load.ts'
import { AssetError } from '../errors.ts'
import { Pipeline } from '../pipeline/pipeline.ts'
import { completeBuild } from './build.ts'

export interface ListedAsset {
  name: string
  kind: Origin['kind']
  type: string
  sources: OriginSource[]
}

/** The assets as the sources are now, whatever was last written. With a name, that asset alone. */
export async function list(options: ProjectOptions, name?: string): Promise<ListedAsset[]> {
  const { manifest, origins } = await completeBuild(new Pipeline(await loadConfig(options), { mode: 'development' }))
  const assets = [...origins]
    .filter(([, { kind }]) => kind !== 'chunk')
    .map(([own, { kind, sources }]) => ({
      name: own,
      kind,
      type: manifest.assets[own]?.type ?? '',
      sources,
    }))
  if (name === undefined) return assets
  const named = [name, `${name}.js`, `${name}.css`]
    .map((spelling) => assets.find((asset) => asset.name === spelling))
    .find(Boolean)
  if (named) return [named]
  throw new AssetError(`there is no asset "${name}"`, {
    hint: didYouMean(name, origins.keys()) || 'Run "assets list" to see all.',
  })
}
