import type { PngOptions } from 'sharp'
import type { Context } from '../../api/plugin.ts'
import { isAnimatedPng, stripJpeg, withPngAppearance } from './metadata.ts'
import { type Decoded, decode, keepingColour } from './sharp.ts'

/** Returns alternative encodings, lossless unless `quality` is set. The format is detected from the content. */
export async function optimizeRaster(bytes: Buffer, context: Context, quality?: number): Promise<Buffer[]> {
  const image = await decode(bytes, context)
  const { open, metadata } = image
  if (metadata.format === 'png') return pngCandidates(bytes, image, quality)
  if (metadata.format === 'gif') return gifCandidates(bytes, image)
  if (metadata.format !== 'jpeg') return []
  // sharp cannot re-encode a JPEG losslessly.
  const stripped = stripJpeg(bytes, metadata.orientation)
  if (!quality) return [stripped]
  return [stripped, await keepingColour(open(bytes).rotate(), metadata).jpeg({ quality, mozjpeg: true }).toBuffer()]
}

async function pngCandidates(bytes: Buffer, image: Decoded, quality?: number): Promise<Buffer[]> {
  const { open, metadata } = image
  // sharp would keep only the first frame, or reduce 16-bit channels to 8 bits.
  if (isAnimatedPng(bytes) || metadata.depth !== 'uchar') return []
  const isGrey = metadata.space === 'b-w'
  const encode = async (options: PngOptions): Promise<Buffer> => {
    const pipeline = open(bytes, { ignoreIcc: true }).toColourspace(isGrey ? 'b-w' : 'srgb')
    return withPngAppearance(
      await pipeline.png({ compressionLevel: 9, ...options }).toBuffer(),
      bytes,
      metadata.orientation,
    )
  }
  const pixels = await pixelsOf(bytes, image)
  const tries: PngOptions[] = [{ adaptiveFiltering: false }, { adaptiveFiltering: true }]
  if (!isGrey && fitsPalette(pixels)) tries.push({ palette: true, dither: 0 })

  const candidates: Buffer[] = []
  for (const candidate of await Promise.all(tries.map(encode))) {
    if (pixels.equals(await pixelsOf(candidate, image))) candidates.push(candidate)
  }
  if (quality && !isGrey) candidates.push(await encode({ palette: true, quality }))
  return candidates
}

async function gifCandidates(bytes: Buffer, image: Decoded): Promise<Buffer[]> {
  const { open, metadata } = image
  const candidate = await open(bytes).gif({ effort: 10, dither: 0 }).toBuffer()
  const { delay, loop } = await open(candidate).metadata()
  const playsAlike = (metadata.pages ?? 1) === 1 || (String(delay) === String(metadata.delay) && loop === metadata.loop)
  return playsAlike && (await pixelsOf(bytes, image)).equals(await pixelsOf(candidate, image)) ? [candidate] : []
}

function pixelsOf(bytes: Buffer, { open }: Decoded): Promise<Buffer> {
  return open(bytes, { ignoreIcc: true }).toColourspace('srgb').ensureAlpha().raw().toBuffer()
}

function fitsPalette(rgba: Buffer): boolean {
  const colours = new Set<number>()
  for (let at = 0; at < rgba.length && colours.size <= 256; at += 4) colours.add(rgba.readInt32LE(at))
  return colours.size <= 256
}
