import { didYouMean } from '../../helpers/nearest.ts'
import { AssetError } from '../base/errors.ts'
import { cleanName } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import type { Compilation } from '../core/compilation.ts'
import { matcher } from '../files/patterns.ts'
import type { ResolvedAsset } from './assets.ts'

/** The assets that names, globs and groups pick. `.js` and `.css` may be left out. */
export function subsetOf(
  { project, plugins }: Compilation,
  assets: ResolvedAsset[],
  wanted: string[],
): ResolvedAsset[] {
  const planned = assets.map(({ name }) => name)
  const { groups, locate } = project.config
  const pick = (written: string, within: string[]): string[] => {
    if (Object.hasOwn(groups, written) && !within.includes(written)) {
      return toList(groups[written]).flatMap((member) => pick(member, [...within, written]))
    }
    const pattern = cleanName(written)
    const matches = matcher(project, pattern)
    const found = planned.filter(
      (name) => [pattern, `${pattern}.js`, `${pattern}.css`].includes(name) || matches(plugins.fileOf(name)),
    )
    if (found.length > 0) return found
    throw new AssetError(`there is no asset or group "${written}"`, {
      location: within.length > 0 ? locate(['groups', within.at(-1) ?? '', written]) : undefined,
      hint: didYouMean(written, [...Object.keys(groups), ...planned]) || 'Run "assets list" to see all.',
    })
  }
  const picked = new Set(wanted.flatMap((written) => pick(written, [])))
  return assets.filter(({ name }) => picked.has(name))
}
