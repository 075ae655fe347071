import * as z from 'zod/mini'
import { allOptional, texts } from '../../base/schemas.ts'
import { objectOf, recordOf } from '../check-options.ts'

const stringMap = z.looseObject({ name: z.string(), search: texts, replace: texts })

export const rtlSchema = allOptional({
  /** The stylesheet bundles that get a mirrored copy, by name or glob. `!` excludes. Default: all. */
  bundles: texts,
  /** Passed to rtlcss. */
  rtlcss: objectOf({
    aliases: recordOf(z.string(), z.string()),
    autoRename: z.boolean(),
    autoRenameStrict: z.boolean(),
    greedy: z.boolean(),
    processEnv: z.boolean(),
    processUrls: z.union(
      [z.boolean(), objectOf({ atrule: z.boolean(), decl: z.boolean() })],
      'must be true, false or { atrule, decl }',
    ),
    stringMap: z.array(
      z.custom<z.infer<typeof stringMap>>(
        (value) => stringMap.safeParse(value).success,
        'must be an object with the strings "name", "search" and "replace"',
      ),
    ),
    useCalc: z.boolean(),
  }),
})

export type RtlOptions = z.infer<typeof rtlSchema>
