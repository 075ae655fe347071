import { escapeHtml } from '../../helpers/attributes.ts'
import { type ListedAsset, list, why } from '../commands/list.ts'
import { type CommonFlags, count, printable, printResult, table } from './terminal.ts'

export async function run(
  name: string | undefined,
  flags: CommonFlags & { why?: string; template?: string },
): Promise<void> {
  const { root, assets } = await list(flags, name)
  if (flags.why !== undefined) {
    const reasons = why(root, assets, flags.why)
    return printResult(flags, { reasons }, () =>
      reasons.map(({ asset, chain }) => printable(`${asset}: ${chain.join(' -> ')}`)).join('\n'),
    )
  }
  if (name === undefined && flags.template === undefined) {
    return printResult(flags, { assets }, () => table([['name', 'type', 'from'], ...assets.map(row)]))
  }
  const { template = '{file}' } = flags
  const lines = assets.flatMap((asset) =>
    asset.sources
      .filter(({ included }) => !included)
      .map(({ file, path }) => {
        const values = { file, path, name: asset.name }
        // Escape the values if the template is HTML.
        const escaped = template.includes('<') ? escapeHtml : String
        return template.replace(/\{(file|path|name)\}/g, (_mark, key: keyof typeof values) =>
          escaped(printable(values[key])),
        )
      }),
  )
  // Several sources may be served as one file.
  printResult(flags, name === undefined ? { assets } : assets[0], () => [...new Set(lines)].join('\n'))
}

function row({ name, type, sources: all }: ListedAsset): string[] {
  const sources = all.filter(({ included }) => !included)
  return [name, type, sources.length === 1 ? (sources[0]?.file ?? '') : count(sources.length, 'file')]
}
