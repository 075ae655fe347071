import picomatch from 'picomatch'
import * as z from 'zod'
import type { Context } from '../plugin.ts'

const texts = z.union([z.string().min(1), z.array(z.string().min(1))], 'expected a text or a list of texts')

const schema = z.strictObject({
  /** The stylesheet bundles that get a mirrored twin, by name or glob. `!` excludes. The default is all. */
  bundles: texts.optional(),
  /** Passed to rtlcss. */
  rtlcss: z
    .strictObject({
      aliases: z.record(z.string(), z.string()),
      autoRename: z.boolean(),
      autoRenameStrict: z.boolean(),
      greedy: z.boolean(),
      processEnv: z.boolean(),
      processUrls: z.union([z.boolean(), z.strictObject({ atrule: z.boolean(), decl: z.boolean() }).partial()]),
      stringMap: z.array(z.looseObject({ name: z.string(), search: texts, replace: texts })),
      useCalc: z.boolean(),
    })
    .partial()
    .optional(),
})

export type RtlOptions = z.input<typeof schema>

export function checkRtlOptions(options: unknown, context: Context): void {
  const { error } = schema.safeParse(options)
  if (error) context.fail('its options are not valid', { hint: z.prettifyError(error) })
}

export function chooseStylesheets(names: string[], bundles: RtlOptions['bundles'], context: Context): string[] {
  if (bundles === undefined) return names
  const patterns = [bundles].flat()
  const wanted = patterns.filter((pattern) => !pattern.startsWith('!'))
  const ignore = patterns.filter((pattern) => pattern.startsWith('!')).map((pattern) => pattern.slice(1))
  const idle = wanted.find((pattern) => !names.some((name) => picomatch.isMatch(name, pattern)))
  if (idle !== undefined) {
    context.fail(`"${idle}" matches no left-to-right stylesheet bundle`, {
      hint: names.length > 0 ? `Choose from ${names.join(', ')}.` : 'Add a stylesheet under "bundles" in the config.',
    })
  }
  const matches = picomatch(wanted.length === 0 && ignore.length > 0 ? '**' : wanted, { ignore })
  return names.filter((name) => matches(name))
}
