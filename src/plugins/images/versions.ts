import { posix } from 'node:path'
import type { Context, Plan, SourceFile } from '../../api/plugin.ts'
import { imageSize, type Size } from '../../base/image-size.ts'
import type { Edit, Versions } from './options.ts'
import { editedWidth, type Recipe, render } from './render.ts'

const RASTER = /\.(png|jpe?g|gif|webp|avif)$/i

/** Adds each version to the plan. Only the images' headers are parsed here. */
export async function planVersions(plan: Plan, context: Context, declared: Record<string, Versions>): Promise<void> {
  const chosen = new Map<string, { source: SourceFile; versions: Versions }>()
  for (const [pattern, versions] of Object.entries(declared)) {
    const sources = plan.select(pattern).filter(({ name }) => RASTER.test(name))
    if (sources.length === 0) context.warn(`images(): "${pattern}" matches no PNG, JPEG, GIF, WebP or AVIF image`)
    for (const source of sources) {
      const earlier = chosen.get(source.path)?.versions
      const sizes = versions.widths || versions.scales ? { widths: undefined, scales: undefined } : {}
      const edits = { ...earlier?.edits, ...versions.edits }
      chosen.set(source.path, { source, versions: { ...earlier, ...sizes, ...versions, edits } })
    }
  }

  for (const { source, versions } of chosen.values()) {
    const { edits = {}, ...own } = versions
    const details = { location: { file: source.path }, hint: 'Export it again.' }
    const size = await imageSize(() => context.readBytes(source.path))
    if (!size) return context.fail('this image is damaged: its size cannot be read', details)
    addSet(plan, source, size, own)
    for (const [label, edit] of Object.entries(edits))
      addSet(plan, source, size, { quality: own.quality, ...edit }, label)
  }
}

/** Adds an image's sizes and formats. With `label`, adds that edit of the image and the edit's sizes and formats. */
function addSet(plan: Plan, source: SourceFile, size: Size, edit: Edit, label?: string): void {
  const { widths = [], scales = [], formats = [], scale = 1, ...steps } = edit
  const extension = posix.extname(source.name)
  const stem = source.name.slice(0, -extension.length) + (label ? `.${label}` : '')
  const base = stem + extension
  const fullWidth = editedWidth(size, steps) * scale

  const sizes: { suffix: string; density?: number; scale?: number; width?: number }[] = [
    { suffix: '', scale },
    ...[...new Set(widths)].filter((width) => width < fullWidth).map((width) => ({ suffix: `.${width}w`, width })),
    ...[...new Set(scales)]
      .filter((density) => density !== 1)
      .map((density) => ({ suffix: `.${density}x`, density, scale: scale * density })),
  ]
  const own = extension.slice(1).toLowerCase().replace('jpg', 'jpeg') as Recipe['format']
  // sharp cannot write animated AVIF, and browsers would pick a still AVIF over the animated GIF.
  const wanted = new Set([own, ...formats.filter((format) => own !== 'gif' || format !== 'avif')])

  for (const format of wanted) {
    for (const { suffix, density, ...resize } of sizes) {
      const name = stem + suffix + (format === own ? extension : `.${format}`)
      if (name === source.name) continue
      const recipe: Recipe = { ...steps, ...resize, format }
      plan.addAsset(name, {
        source,
        key: recipe,
        render: (context) => render(context.readBytes(source.path), recipe, context),
        versionOf: name === base ? undefined : base,
        density,
      })
    }
  }
}
