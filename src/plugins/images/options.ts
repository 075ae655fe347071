import {
  BOOLEAN,
  checkOptions,
  listOf,
  OBJECT,
  objectOf,
  oneOf,
  type Rule,
  type Rules,
  recordOf,
  rule,
  TEXT,
  TEXTS,
} from '../options.ts'

export interface ImagesOptions {
  /** Globs of the images to optimise. `!` excludes. Default: all. */
  include?: string | string[]
  /** `false` publishes the originals byte for byte. */
  optimize?: boolean
  /** Enables lossy optimisation: JPEGs are re-encoded, and PNGs are reduced to a palette. */
  quality?: number
  /** An svgo config that replaces the conservative default. */
  svgo?: Record<string, unknown>
  /** By name or glob. Where several match one image, a later key overrides an earlier one. */
  versions?: Record<string, Versions>
}

/** The sizes and formats in which one picture is offered. */
interface Srcset {
  /** In pixels. Widths that are not smaller than the image are skipped. */
  widths?: number[]
  /** Factors such as `2` and `0.5`, offered by density. */
  scales?: number[]
  /** Additional formats to build each size in. */
  formats?: ('avif' | 'webp')[]
  quality?: number
}

export interface Versions extends Srcset {
  /** Edited copies, by name: an edit called `square` turns `photo.jpg` into `photo.square.jpg`. */
  edits?: Record<string, Edit>
}

/** The steps run in the order of these keys, on the image as a browser shows it. */
export interface Edit extends Srcset {
  crop?: Crop
  /** Degrees, clockwise. */
  rotate?: 90 | 180 | 270
  flip?: 'horizontal' | 'vertical' | 'both'
  scale?: number
}

interface Crop {
  left: number
  top: number
  width: number
  height: number
}

const OFFSET = wholeNumber(0)
const PIXELS = wholeNumber(1)
const QUALITY = wholeNumber(1, 100)
const FACTOR = rule('a number above 0, up to 8', (value) => typeof value === 'number' && value > 0 && value <= 8)
const SRCSET_RULES: Rules<Srcset> = {
  widths: listOf(PIXELS),
  scales: listOf(FACTOR),
  formats: listOf(oneOf('avif', 'webp')),
  quality: QUALITY,
}
const CROP = objectOf<Crop>({ left: OFFSET, top: OFFSET, width: PIXELS, height: PIXELS }, conflictInCrop)
const EDIT_NAME = rule('a name such as "square"', (name) => /^[a-z][\w-]*$/i.test(String(name)))
const EDIT = objectOf<Edit>(
  {
    crop: CROP,
    rotate: oneOf(90, 180, 270),
    flip: oneOf('horizontal', 'vertical', 'both'),
    scale: FACTOR,
    ...SRCSET_RULES,
  },
  conflictInSrcset,
)
const VERSIONS = objectOf<Versions>({ ...SRCSET_RULES, edits: recordOf(EDIT_NAME, EDIT) }, conflictInSrcset)

export function checkImagesOptions(options: ImagesOptions): void {
  checkOptions('images', options, {
    include: TEXTS,
    optimize: BOOLEAN,
    quality: QUALITY,
    svgo: OBJECT,
    versions: recordOf({ ...TEXT, expected: 'a name or a glob' }, VERSIONS),
  })
}

function wholeNumber(least: number, most?: number): Rule {
  return rule(
    `a whole number from ${least}${most ? ` to ${most}` : ' up'}`,
    (value) => Number.isSafeInteger(value) && Number(value) >= least && Number(value) <= (most ?? Infinity),
  )
}

function conflictInSrcset({ widths, scales }: Srcset): string | undefined {
  return widths && scales ? 'takes "widths" or "scales", not both. A srcset cannot mix them' : undefined
}

function conflictInCrop({ left, top, width, height }: Partial<Crop>): string | undefined {
  return [left, top, width, height].includes(undefined) ? 'needs "left", "top", "width" and "height"' : undefined
}
