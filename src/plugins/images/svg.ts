import { isUtf8 } from 'node:buffer'
import type { Config } from 'svgo'
import type { Context } from '../../api/plugin.ts'

// svgo takes a file to be the whole picture. But pages, stylesheets and scripts reach into it by id, class and element,
// and a sprite's symbols inherit from where they are used.
const CAREFUL: Config = {
  floatPrecision: 5,
  plugins: [
    {
      name: 'preset-default',
      params: {
        overrides: {
          cleanupIds: false,
          collapseGroups: false,
          convertEllipseToCircle: false,
          convertShapeToPath: false,
          inlineStyles: false,
          mergePaths: false,
          minifyStyles: { usage: false },
          moveElemsAttrsToGroup: false,
          moveGroupAttrsToElems: false,
          removeEmptyContainers: false,
          removeHiddenElems: false,
          removeUnknownsAndDefaults: false,
          removeUselessDefs: false,
          removeUselessStrokeAndFill: false,
        },
      },
    },
  ],
}

export async function optimizeSvg(bytes: Buffer, context: Context, config: Config = CAREFUL): Promise<Buffer[]> {
  // It names another encoding, which would no longer be true of svgo's output.
  if (!isUtf8(bytes)) return []
  const { optimize } = await context.load<typeof import('svgo')>('svgo')
  try {
    return [Buffer.from(optimize(bytes.toString(), config).data)]
  } catch (error) {
    const { name, reason, line, column } = error as Error & { reason: string; line: number; column: number }
    if (name !== 'SvgoParserError') throw error
    return context.fail(`this image is damaged: ${reason}`, {
      location: { line, column },
      hint: 'Mend the XML, or leave the file out of "include".',
    })
  }
}
