import { isUtf8 } from 'node:buffer'
import type { Config } from 'svgo'
import type { Context } from '../../api/plugin.ts'

// svgo assumes that a file is self-contained. But pages, stylesheets and scripts select its parts by id, class and
// element, and a sprite's symbols inherit styles from where they are used.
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
  // A file that is not UTF-8 declares its encoding, which would be wrong for svgo's UTF-8 output.
  if (!isUtf8(bytes)) return []
  const { optimize } = await context.load<typeof import('svgo')>('svgo')
  try {
    return [Buffer.from(optimize(bytes.toString(), config).data)]
  } catch (error) {
    const { name, reason, line, column } = error as Error & { reason: string; line: number; column: number }
    if (name !== 'SvgoParserError') throw error
    return context.fail(`this image is damaged: ${reason}`, {
      location: { line, column },
      hint: 'Fix the XML, or leave the file out of "include".',
    })
  }
}
