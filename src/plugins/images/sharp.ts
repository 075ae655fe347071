import type { Metadata, Sharp, SharpOptions } from 'sharp'
import type { Context } from '../../api/plugin.ts'

export interface Decoded {
  /** Starts a pipeline on all the frames of some bytes. */
  open(bytes: Buffer, options?: SharpOptions): Sharp
  metadata: Metadata
}

/** Loads sharp and reads a whole image, since a header says nothing of damage further on. */
export async function decode(bytes: Buffer, context: Context): Promise<Decoded> {
  const { default: sharp } = await context.load<{ default(input: Buffer, options: SharpOptions): Sharp }>('sharp')
  // Cameras write files that draw warnings and that every browser shows.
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

/** Other profiles do not fit the RGB that sharp writes, so it converts their colours to sRGB. */
export function keepingColour(image: Sharp, { space }: Metadata): Sharp {
  return space === 'srgb' ? image.keepIccProfile() : image
}
