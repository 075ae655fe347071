import { attempt } from './errors.ts'

export interface Size {
  width: number
  height: number
}

/** The size at which a browser shows an image. EXIF orientations 5 to 8 rotate it by 90 degrees. */
export function shownSize({ width, height }: Size, orientation = 1): Size {
  return orientation >= 5 ? { width: height, height: width } : { width, height }
}

/**
 * Reads `shownSize` from an image's header. Returns undefined if the header is unknown or damaged. The image is
 * read only after the wait, or all of a build's images would be in memory at once.
 */
export async function imageSize(read: () => Buffer): Promise<Size | undefined> {
  const { imageMeta } = await import('image-meta')
  const bytes = read()
  const header = attempt(() => imageMeta(bytes))
  return header && header.width > 0 && header.height > 0 ? shownSize(header, header.orientation) : undefined
}
