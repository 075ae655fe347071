import { relative } from 'node:path'
import type { WriteOptions, WriteResult } from '../api/commands.ts'
import { messageOf } from '../base/errors.ts'
import { formatSize } from '../base/units.ts'
import { countWarnings } from '../commands/warnings.ts'
import { write } from '../commands/write.ts'
import {
  type CommonFlags,
  count,
  interruption,
  printError,
  printResult,
  printWarnings,
  table,
  withProgress,
} from './terminal.ts'

type WriteFlags = CommonFlags & Omit<WriteOptions, 'config'> & { watch?: boolean; ifMissing?: boolean }

export async function run(flags: WriteFlags): Promise<void> {
  if (flags.ifMissing && (await (await import('../commands/verify.ts')).hasManifest(flags))) {
    return printResult(
      flags,
      { changed: false },
      () => 'A release exists, so nothing was built. After an edit, build again.',
    )
  }
  const show = (result: WriteResult, rows = result.assets): void => {
    printWarnings(flags, result.warnings)
    printResult(flags, result, () =>
      [
        rows.length > 0 && assetTable(rows),
        flags.explain && explanation(result),
        importSummary(result, flags),
        summary(result, flags),
        // With the result, since a CI log mixes the two streams in no fixed order.
        countWarnings(result.warnings),
      ]
        .filter(Boolean)
        .join('\n\n'),
    )
  }
  if (!flags.watch) return show(await withProgress(flags, (onProgress) => write({ ...flags, onProgress })))

  const { watch } = await import('../commands/watch.ts')
  let shown = new Set<string>()
  const showChanges = (result: WriteResult): void => {
    show(
      result,
      result.assets.filter(({ file, cached }) => !cached || !shown.has(file)),
    )
    shown = new Set(result.assets.map(({ file }) => file))
  }
  await watch(flags, interruption(), (writing) => writing.then(showChanges, (error) => printError(messageOf(error))))
}

function assetTable(assets: WriteResult['assets']): string {
  const size = (bytes?: number): string => (bytes === undefined ? '-' : formatSize(bytes))
  const change = (bytes?: number): string =>
    bytes === undefined ? 'new' : bytes ? `${bytes > 0 ? '+' : ''}${formatSize(bytes)}` : ''
  // Bundles go last, so that a long list of images does not scroll them out of view.
  const rows = [
    ...assets.filter(({ kind }) => kind === 'static'),
    ...assets.filter(({ kind }) => kind !== 'static'),
  ].map((asset) => [
    asset.file,
    size(asset.size),
    size(asset.br),
    size(asset.gzip),
    change(asset.change),
    asset.cached ? 'cached' : 'built',
  ])
  return table([['file', 'size', 'brotli', 'gzip', 'change', ''], ...rows], [1, 2, 3, 4])
}

/** Assets with the same reason stand together, since one edit often rebuilds a whole graph of chunks. */
function explanation({ assets }: WriteResult): string {
  const groups = new Map<string, string[]>()
  const add = (heading: string, name: string): void => void groups.set(heading, [...(groups.get(heading) ?? []), name])
  for (const { name, reason, userCode = [] } of assets) {
    if (reason && userCode.length === 0) add(`Built because ${reason}:`, name)
    for (const code of userCode) add(`Not cached, because ${code} may read inputs that it does not declare:`, name)
  }
  const blocks = [...groups].map(([heading, names]) => [heading, ...names].join('\n  '))
  return blocks.join('\n\n') || 'Nothing had to be built again.'
}

function importSummary({ imported }: WriteResult, { dryRun }: WriteFlags): string | undefined {
  if (!imported?.releases.length) return undefined
  const what = `${count(imported.releases.length, 'release')} from ${imported.source}`
  return dryRun
    ? `Would bring in ${what}.`
    : `Brought in ${what}: ${count(imported.files, 'file')}, ${formatSize(imported.bytes)}.`
}

function summary({ assets, outDir, release, changed }: WriteResult, { dryRun }: WriteFlags): string {
  const cached = assets.filter((asset) => asset.cached).length
  const where = relative(process.cwd(), outDir)
  const outcome = changed
    ? `${dryRun ? 'Would write' : 'Wrote'} release ${release} to ${where}`
    : `${where} is up to date`
  return `${outcome}: ${count(assets.length, 'asset')}, ${cached} from the cache.`
}
