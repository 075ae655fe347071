import * as z from 'zod'
import type { Context } from '../plugin.ts'

const pixels = z.int().positive()
const quality = z.int().min(1).max(100)

const set = {
  /** In pixels. Those that the image does not exceed are left out. */
  widths: z.array(pixels).optional(),
  /** Factors such as `2` and `0.5`, offered by density. */
  scales: z.array(z.number().positive().max(8)).optional(),
  /** Each size is built in these too. */
  formats: z.array(z.enum(['avif', 'webp'])).optional(),
  quality: quality.optional(),
}

const isOneKind = ({ widths, scales }: { widths?: number[]; scales?: number[] }): boolean => !(widths && scales)
const MIXED = 'A srcset cannot mix "widths" and "scales": keep one'

/** The steps run in the order of these keys, on the image as a browser shows it. */
const edit = z
  .strictObject({
    crop: z.strictObject({ left: z.int().min(0), top: z.int().min(0), width: pixels, height: pixels }).optional(),
    /** Degrees, clockwise. */
    rotate: z.literal([90, 180, 270]).optional(),
    flip: z.enum(['horizontal', 'vertical', 'both']).optional(),
    scale: z.number().positive().max(8).optional(),
    ...set,
  })
  .refine(isOneKind, MIXED)

const versions = z
  .strictObject({
    ...set,
    /** Images of their own: `square` makes `photo.square.jpg` of `photo.jpg`. */
    edits: z
      .record(z.string().regex(/^[a-z][\w-]*$/i), edit, 'expected names such as "square", each with an edit')
      .optional(),
  })
  .refine(isOneKind, MIXED)

const schema = z.strictObject({
  /** Globs of the images to optimise. `!` excludes. The default is all. */
  include: z.union([z.string(), z.array(z.string())], 'expected a glob or a list of globs').optional(),
  /** `false` publishes the originals byte for byte. */
  optimize: z.boolean().optional(),
  /** Allows optimising to lose detail: JPEG is encoded again, and PNG gets a palette. */
  quality: quality.optional(),
  /** A config for svgo, in place of the careful default. */
  svgo: z.record(z.string(), z.unknown()).optional(),
  /** By name or glob. Where several match one image, a later key overrides an earlier one. */
  versions: z.record(z.string().min(1), versions).optional(),
})

export type ImagesOptions = z.input<typeof schema>
export type Versions = z.input<typeof versions>
export type Edit = z.input<typeof edit>

export function checkImagesOptions(options: unknown, context: Context): void {
  const { error } = schema.safeParse(options)
  if (error) context.fail('its options are not valid', { hint: z.prettifyError(error) })
}
