export interface Size {
  width: number
  height: number
}

/** The size at which a browser shows an image. EXIF orientations 5 to 8 rotate it by 90 degrees. */
export function shownSize({ width, height }: Size, orientation = 1): Size {
  return orientation >= 5 ? { width: height, height: width } : { width, height }
}

/** Reads `shownSize` from an image's header. Returns undefined if the header is unknown or damaged. */
export async function imageSize(bytes: Buffer): Promise<Size | undefined> {
  const { imageMeta } = await import('image-meta')
  try {
    const header = imageMeta(bytes)
    return header.width > 0 && header.height > 0 ? shownSize(header, header.orientation) : undefined
  } catch {
    return undefined
  }
}
