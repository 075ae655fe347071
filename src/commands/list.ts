import { resolve } from 'node:path'
import { didYouMean } from '../../helpers/nearest.ts'
import { address, localPart } from '../../helpers/urls.ts'
import type { Origin, OriginSource } from '../api/build.ts'
import type { ProjectOptions } from '../api/commands.ts'
import { chainsIn } from '../api/origins.ts'
import { AssetError, throwAll } from '../base/errors.ts'
import { cleanName } from '../base/file-names.ts'
import { LivePipeline } from '../build/live.ts'

export interface ListedAsset {
  name: string
  kind: Origin['kind']
  type: string
  /** `path` is the URL that serves the source in development. */
  sources: (OriginSource & { path: string })[]
}

export interface Reason {
  asset: string
  /** The chain of files from the one in the config to the one that was asked about. */
  chain: string[]
}

/** Lists the assets of the current sources, not of the last release. With `name`, lists only that asset. */
export async function list(options: ProjectOptions, name?: string): Promise<{ root: string; assets: ListedAsset[] }> {
  const pipeline = await new LivePipeline(options, { mode: 'development' }).current()
  const { config } = pipeline
  const { manifest, origins, errors } = await pipeline.build().finally(() => pipeline.close())
  throwAll(errors.values())
  const assets = [...origins]
    .filter(([, { kind }]) => kind !== 'chunk')
    .map(([own, { kind, sources }]): ListedAsset => {
      const { file = '', type = '' } = manifest.assets[own] ?? {}
      const pathOf = (part = file): string => address(part, config.prefix, localPart(config.host)).url
      return { name: own, kind, type, sources: sources.map((source) => ({ ...source, path: pathOf(source.part) })) }
    })
  if (name === undefined) return { root: config.root, assets }
  const named = [name, `${name}.js`, `${name}.css`].flatMap((spelling) =>
    assets.filter((asset) => asset.name === spelling),
  )
  if (named.length > 0) return { root: config.root, assets: named.slice(0, 1) }
  throw new AssetError(`there is no asset "${name}"`, {
    hint: didYouMean(name, origins.keys()) || 'Run "assets list" to see all.',
  })
}

/** Explains how a file gets into each asset. `written` is a path or the end of one, with any extension. */
export function why(root: string, assets: ListedAsset[], written: string): Reason[] {
  const wanted = cleanName(written).replace(/^\.\//, '')
  const stem = (file: string): string => file.replace(/(?<=[^/])\.[a-z.]+$/, '')
  const tests = [
    (file: string): boolean => [root, ''].some((base) => resolve(root, file) === resolve(base, wanted)),
    (file: string): boolean => `/${file}`.endsWith(`/${wanted}`),
    (file: string): boolean => `/${stem(file)}`.endsWith(`/${stem(wanted)}`),
  ]
  for (const matches of tests) {
    const reasons = assets.flatMap(({ name, sources }) => {
      const chainOf = chainsIn(sources)
      return sources
        .filter(({ file }) => matches(file))
        .map(({ file }) => ({ asset: name, chain: [...chainOf(file), file] }))
    })
    if (reasons.length > 0) return reasons
  }
  const files = new Set(assets.flatMap(({ sources }) => sources.map(({ file }) => file)))
  throw new AssetError(`no asset holds "${written}"`, { hint: didYouMean(wanted, files) })
}
