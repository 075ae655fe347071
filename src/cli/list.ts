import { type ListedAsset, list } from '../commands/list.ts'
import { type CommonFlags, count, printable, printResult, table } from './terminal.ts'

export async function run(name: string | undefined, flags: CommonFlags): Promise<void> {
  const assets = await list(flags, name)
  if (name === undefined)
    return printResult(flags, { assets }, () => table([['name', 'type', 'from'], ...assets.map(row)]))
  const [asset] = assets
  printResult(flags, asset, () => asset?.sources.map(({ file }) => printable(file)).join('\n') ?? '')
}

function row({ name, type, sources }: ListedAsset): string[] {
  return [name, type, sources.length === 1 ? (sources[0]?.file ?? '') : count(sources.length, 'file')]
}
