import * as z from 'zod/mini'
import { allOptional, text, texts } from '../../base/schemas.ts'
import { anyObject, objectOf, recordOf } from '../check-options.ts'

function wholeNumber(least: number, most?: number): z.ZodMiniNumber<number> {
  const message = `must be a whole number from ${least}${most ? ` to ${most}` : ' up'}`
  return z.int(message).check(z.gte(least), z.lte(most ?? Infinity))
}

const offset = wholeNumber(0)
const pixels = wholeNumber(1)
const quality = wholeNumber(1, 100)
const factor = z.number('must be a number above 0, up to 8').check(z.gt(0), z.lte(8))

/** The sizes and formats in which one picture is offered. */
const srcset = {
  /** In pixels. Widths that are not smaller than the image are skipped. */
  widths: z.array(pixels),
  /** Factors such as `2` and `0.5`, offered by density. */
  scales: z.array(factor),
  /** Additional formats to build each size in. */
  formats: z.array(z.enum(['avif', 'webp'])),
  quality,
}
const widthsOrScales = z.refine<{ widths?: unknown; scales?: unknown }>(
  ({ widths, scales }) => !(widths && scales),
  'takes "widths" or "scales", not both. A srcset cannot mix them',
)

const sides = { left: offset, top: offset, width: pixels, height: pixels }
const hasAllSides = z.refine<Record<string, unknown>>(
  (crop) => Object.keys(sides).every((side) => crop[side] !== undefined),
  'needs "left", "top", "width" and "height"',
)

const edit = objectOf({
  crop: z.pipe(objectOf(sides).check(hasAllSides), z.object(sides)),
  /** Degrees, clockwise. */
  rotate: z.literal([90, 180, 270]),
  flip: z.enum(['horizontal', 'vertical', 'both']),
  scale: factor,
  ...srcset,
}).check(widthsOrScales)

const versions = objectOf({
  ...srcset,
  /**
   * Edited copies, by name: an edit called `square` turns `photo.jpg` into `photo.square.jpg`. Its steps run in the
   * order `crop`, `rotate`, `flip`, `scale`, on the image as a browser shows it.
   */
  edits: recordOf(z.string().check(z.regex(/^[a-z][\w-]*$/i, 'must be a name such as "square"')), edit),
}).check(widthsOrScales)

export const imagesSchema = allOptional({
  /** Globs of the images to optimise. `!` excludes. Default: all. */
  include: texts,
  /** `false` publishes the originals byte for byte. */
  optimize: z.boolean(),
  /** Enables lossy optimisation: JPEGs are re-encoded, and PNGs are reduced to a palette. */
  quality,
  /** An svgo config that replaces the conservative default. */
  svgo: anyObject,
  /** By name or glob. Where several match one image, a later key overrides an earlier one. */
  versions: recordOf(text, versions),
})

export type ImagesOptions = z.infer<typeof imagesSchema>
export type Versions = z.infer<typeof versions>
export type Edit = z.infer<typeof edit>
