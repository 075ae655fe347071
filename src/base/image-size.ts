import type { ManifestEntry } from '../../helpers/manifest.ts'

/** An image's size as a browser shows it. A file that cannot be measured is published without one. */
export async function imageSize(bytes: Buffer): Promise<Pick<ManifestEntry, 'width' | 'height'>> {
  const { imageMeta } = await import('image-meta')
  try {
    const { width, height, orientation = 1 } = imageMeta(bytes)
    if (!(width > 0 && height > 0)) return {}
    // EXIF orientations 5 to 8 are turned by a quarter.
    return orientation >= 5 ? { width: height, height: width } : { width, height }
  } catch {
    return {}
  }
}
