import type { Metadata, Sharp, SharpOptions } from 'sharp'
import type { Context } from '../../api/plugin.ts'

export interface Decoded {
  /** Starts a sharp pipeline on all the frames of an image. */
  open(bytes: Buffer, options?: SharpOptions): Sharp
  metadata: Metadata
}

/** Loads sharp and decodes the entire image, because reading only the header would miss later corruption. */
export async function decode(bytes: Buffer, context: Context): Promise<Decoded> {
  const { default: sharp } = await context.load<{ default(input: Buffer, options: SharpOptions): Sharp }>('sharp')
  // Ignore warnings: cameras write files that trigger them, and that every browser can still show.
  const open: Decoded['open'] = (input, options) => sharp(input, { animated: true, failOn: 'error', ...options })
  try {
    await open(bytes).raw().toBuffer()
    return { open, metadata: await open(bytes).metadata() }
  } catch (error) {
    const [reason = ''] = (error as Error).message.split('\n')
    if (reason.includes('pixel limit')) {
      return context.fail('this image has too many pixels for sharp', {
        hint: 'Scale it down, or leave it out of "include".',
      })
    }
    return context.fail(`this image is damaged: ${reason}`, { hint: 'Export it again, or leave it out of "include".' })
  }
}

/** Keeps the ICC profile of an RGB image. Other profiles do not fit sharp's RGB output, so it converts to sRGB. */
export function keepingColour(image: Sharp, { space }: Metadata): Sharp {
  return space === 'srgb' ? image.keepIccProfile() : image
}
