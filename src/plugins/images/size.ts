import type { Edit } from './options.ts'

export interface Size {
  width: number
  height: number
}

/** The size at which a browser shows an image. EXIF orientations 5 to 8 are turned by a quarter. */
export function shownSize({ width, height }: Size, orientation = 1): Size {
  return orientation >= 5 ? { width: height, height: width } : { width, height }
}

/** The width once an image is cropped and turned, and before it is scaled. */
export function editedWidth(size: Size, { crop, rotate }: Pick<Edit, 'crop' | 'rotate'>): number {
  const area = crop ?? size
  return rotate === 90 || rotate === 270 ? area.height : area.width
}
