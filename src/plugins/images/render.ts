import type { Sharp } from 'sharp'
import type { Context } from '../../api/plugin.ts'
import { type Size, shownSize } from '../../base/image-size.ts'
import { isAnimatedPng } from './metadata.ts'
import type { Edit } from './options.ts'
import { decode, keepingColour } from './sharp.ts'

/** The settings that, together with the source image, determine a version's bytes. */
export interface Recipe extends Pick<Edit, 'crop' | 'rotate' | 'flip' | 'scale' | 'quality'> {
  format: 'png' | 'jpeg' | 'gif' | 'webp' | 'avif'
  width?: number
}

/** Builds one version, always from the original, so that it is compressed only once. */
export async function render(bytes: Buffer, recipe: Recipe, context: Context): Promise<Buffer> {
  const { crop, rotate, flip, scale = 1, width, format, quality } = recipe
  const { open, metadata } = await decode(bytes, context)
  const isAnimated = (metadata.pages ?? 1) > 1
  if (isAnimatedPng(bytes) || (isAnimated && (rotate || (flip && flip !== 'horizontal') || format === 'avif'))) {
    context.fail('this version would lose the animation', {
      hint: 'An animated GIF or WebP can be resized, cropped, flipped horizontally and written as WebP. An animated PNG has no versions.',
    })
  }
  const size = shownSize(
    { width: metadata.width, height: metadata.pageHeight ?? metadata.height },
    metadata.orientation,
  )
  if (crop && (crop.left + crop.width > size.width || crop.top + crop.height > size.height)) {
    context.fail(`the crop reaches outside the image, which is ${size.width} by ${size.height} pixels`, {
      hint: `It ends at ${crop.left + crop.width}, ${crop.top + crop.height}.`,
    })
  }

  // sharp reorders the operations in a pipeline, so rotations are isolated between lossless intermediate copies.
  const settle = async (image: Sharp): Promise<Sharp> =>
    open(await keepingColour(image, metadata).png({ compressionLevel: 0 }).toBuffer())
  let image = open(bytes)
  if (!isAnimated && (metadata.orientation ?? 1) > 1) image = await settle(image.rotate())
  if (crop) image = image.extract(crop)
  if (crop && !isAnimated && (rotate || flip)) image = await settle(image)
  if (rotate) image = await settle(image.rotate(rotate))
  if (flip) image = image.flop(flip !== 'vertical').flip(flip !== 'horizontal')

  const fullWidth = editedWidth(size, recipe)
  const target = width ?? Math.max(1, Math.round(fullWidth * scale))
  if (target !== fullWidth) image = image.resize({ width: target })
  return keepingColour(image, metadata).toFormat(format, encoding(format, quality)).toBuffer()
}

function encoding(format: Recipe['format'], quality?: number): object {
  if (format === 'gif') return {}
  if (format === 'png')
    return { compressionLevel: 9, adaptiveFiltering: true, ...(quality && { palette: true, quality }) }
  return { quality, ...(format === 'jpeg' && { mozjpeg: true }) }
}

/** Returns an image's width after cropping and rotating, but before scaling. */
export function editedWidth(size: Size, { crop, rotate }: Pick<Edit, 'crop' | 'rotate'>): number {
  const area = crop ?? size
  return rotate === 90 || rotate === 270 ? area.height : area.width
}
