import type { SourceFile } from '../api/plugin.ts'
import { extensionOf } from '../base/file-names.ts'
import { toList } from '../base/lists.ts'
import type { PlannedBundle } from '../config/bundles.ts'
import type { Step } from '../core/step.ts'
import { selectFiles } from '../resolve/select.ts'
import type { Graph } from './graph.ts'
import { type Ordered, orderFiles } from './order.ts'
import { siblingWith } from './siblings.ts'

/** Returns a bundle's files in order. Files with a variant's suffix go only into that variant, suffix by suffix. */
export async function orderVariant(step: Step, bundle: PlannedBundle, graph: Graph): Promise<Ordered[]> {
  const extension = extensionOf(bundle.name)
  const { files: selected, namedBy, isExcluded, warnings, errors } = selectFiles(step, bundle.files, extension)
  for (const warning of warnings) step.warn(warning)
  graph.errors.push(...errors)
  const files: SourceFile[] = []
  for (const file of selected) {
    const name = namedBy.get(file.path)
    files.push(name ? await graph.chooseEntry(name, file) : file)
  }

  const known = Object.values(bundle.variants ?? {}).flatMap(toList)
  const suffixOf = ({ name }: SourceFile): string | undefined =>
    known.find((suffix) => suffix && ['', '.min'].some((min) => name.endsWith(`.${suffix}${min}${extension}`)))
  const order = (entries: SourceFile[]): Promise<Ordered[]> =>
    orderFiles(entries, { step, graph, skips: (file) => isExcluded(file) || suffixOf(file) !== undefined })

  const listed = files.filter((file) => !suffixOf(file))
  const plain = await order(listed)
  if (!bundle.suffixes) return plain
  const all = await orderFiles(files, { step, graph, skips: isExcluded })
  // A suffixed file takes the position of its plain sibling. Without one, it keeps its position in the glob or tree.
  const withSuffix = (suffix: string): SourceFile[] => {
    const siblings = new Map(plain.map(({ file }) => [file, siblingWith(step, file, suffix)]))
    const paired = new Set(siblings.values())
    return all
      .flatMap(({ file }) => siblings.get(file) ?? (suffixOf(file) === suffix && !paired.has(file) ? file : []))
      .filter((file) => !isExcluded(file))
  }
  return order(bundle.suffixes.flatMap((suffix) => (suffix ? withSuffix(suffix) : listed)))
}
