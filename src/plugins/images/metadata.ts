// Metadata is edited directly, because sharp must re-encode to change it and drops some that affects appearance.

const PNG_SIGNATURE = Buffer.from('89504e470d0a1a0a', 'hex')
const PNG_COLOUR = ['cHRM', 'cICP', 'cLLI', 'gAMA', 'iCCP', 'mDCV', 'sRGB']
const PNG_PIXELS = ['PLTE', 'tRNS', 'IDAT', 'IEND']

/** Returns the PNG chunks of these types, including their headers and checksums. */
function pngChunks(png: Buffer, types: string[]): Buffer[] {
  const chunks: Buffer[] = []
  for (let at = PNG_SIGNATURE.length; at + 12 <= png.length; ) {
    const end = at + 12 + png.readUInt32BE(at)
    if (types.includes(png.toString('latin1', at + 4, at + 8))) chunks.push(png.subarray(at, end))
    at = end
  }
  return chunks
}

export function isAnimatedPng(bytes: Buffer): boolean {
  return PNG_SIGNATURE.equals(bytes.subarray(0, PNG_SIGNATURE.length)) && pngChunks(bytes, ['acTL']).length > 0
}

/** The pixels of `encoded`, with the colour space and orientation of `original` and no other metadata. */
export function withPngAppearance(encoded: Buffer, original: Buffer, orientation = 1): Buffer {
  return Buffer.concat([
    PNG_SIGNATURE,
    ...pngChunks(encoded, ['IHDR']),
    ...pngChunks(original, orientation > 1 ? [...PNG_COLOUR, 'eXIf'] : PNG_COLOUR),
    ...pngChunks(encoded, PNG_PIXELS),
  ])
}

const JPEG = { scan: 0xda, exifOrXmp: 0xe1, iccOrMpf: 0xe2, photoshop: 0xed, comment: 0xfe }

/** Drops EXIF, XMP, Photoshop data and comments, but keeps the orientation. The pixels are not re-encoded. */
export function stripJpeg(jpeg: Buffer, orientation = 1): Buffer {
  const kept = [jpeg.subarray(0, 2)]
  let exif = orientation > 1 ? [orientationSegment(orientation)] : []
  for (let at = 2; at + 4 <= jpeg.length && jpeg[at] === 0xff && jpeg[at + 1] !== 0xff; ) {
    const marker = jpeg[at + 1]
    if (marker === JPEG.scan) return Buffer.concat([...kept, jpeg.subarray(at)])
    const segment = jpeg.subarray(at, at + 2 + jpeg.readUInt16BE(at + 2))
    // The file has more images, such as an HDR gain map. The metadata locates them, so leave the file unchanged.
    if (marker === JPEG.iccOrMpf && segment.toString('latin1', 4, 8) === 'MPF\0') break
    if (marker === JPEG.exifOrXmp) {
      kept.push(...exif)
      exif = []
    } else if (marker !== JPEG.photoshop && marker !== JPEG.comment) kept.push(segment)
    at += segment.length
  }
  return jpeg
}

/** An APP1 segment: "Exif", a big-endian TIFF header, and one directory whose only entry is tag 0x0112. */
function orientationSegment(orientation: number): Buffer {
  const fields = [
    'ffe10022',
    '457869660000',
    '4d4d002a00000008',
    '0001',
    `0112000300000001000${orientation}0000`,
    '00000000',
  ]
  return Buffer.from(fields.join(''), 'hex')
}
