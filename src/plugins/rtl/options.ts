import {
  BOOLEAN,
  checkOptions,
  either,
  isPlainObject,
  listOf,
  objectOf,
  rule,
  TEXT_BY_NAME,
  TEXTS,
} from '../options.ts'

export interface RtlOptions {
  /** The stylesheet bundles that get a mirrored copy, by name or glob. `!` excludes. Default: all. */
  bundles?: string | string[]
  /** Passed to rtlcss. */
  rtlcss?: RtlcssOptions
}

interface RtlcssOptions {
  aliases?: Record<string, string>
  autoRename?: boolean
  autoRenameStrict?: boolean
  greedy?: boolean
  processEnv?: boolean
  processUrls?: boolean | { atrule?: boolean; decl?: boolean }
  stringMap?: { name: string; search: string | string[]; replace: string | string[]; [more: string]: unknown }[]
  useCalc?: boolean
}

const STRING_MAP = rule(
  'an object with the strings "name", "search" and "replace"',
  (value) => isPlainObject(value) && typeof value.name === 'string' && [value.search, value.replace].every(TEXTS.holds),
)
const RTLCSS = objectOf<RtlcssOptions>({
  aliases: TEXT_BY_NAME,
  autoRename: BOOLEAN,
  autoRenameStrict: BOOLEAN,
  greedy: BOOLEAN,
  processEnv: BOOLEAN,
  processUrls: either('true, false or { atrule, decl }', BOOLEAN, objectOf({ atrule: BOOLEAN, decl: BOOLEAN })),
  stringMap: listOf(STRING_MAP),
  useCalc: BOOLEAN,
})

export function checkRtlOptions(options: RtlOptions): void {
  checkOptions('rtl', options, { bundles: TEXTS, rtlcss: RTLCSS })
}
