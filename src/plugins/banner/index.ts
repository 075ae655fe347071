import { extname } from 'node:path'
import * as z from 'zod/mini'
import type { BundleInfo, Context, Plugin } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { allOptional, text, texts } from '../../base/schemas.ts'
import { editCode } from '../../base/text-edits.ts'
import { checkOptions } from '../check-options.ts'
import { OUTPUT, type Wrapping, wrapScript, wrapStylesheet } from './wrapper.ts'

const textOfBundle = z.custom<(bundle: BundleInfo) => string>((value) => typeof value === 'function')

const schema = allOptional({
  /** Becomes a comment at the top, in production. */
  text: z.union([text, textOfBundle], 'must be a string or a function'),
  /** A file with that text, relative to the project. */
  file: text,
  /** Code with `%output%` where the bundle goes, in both modes. Without `include` it is for scripts. */
  wrapper: text.check(
    z.refine((code) => code.split(OUTPUT).length === 2, `must be a string that holds ${OUTPUT} once`),
  ),
  wrapperFile: text,
  include: texts,
}).check(
  z.refine(
    (has) => has.text ?? has.file ?? has.wrapper ?? has.wrapperFile,
    'needs "text", "file", "wrapper" or "wrapperFile"',
  ),
  z.refine((has) => !(has.text && has.file), 'takes "text" or "file", not both'),
  z.refine((has) => !(has.wrapper && has.wrapperFile), 'takes "wrapper" or "wrapperFile", not both'),
)

type BannerOptions = z.infer<typeof schema>

// These work only at the first byte.
const FIRST: Record<string, RegExp> = { '.js': /^#!.*\n?/, '.css': /^@charset "[^"]*";\n?/ }

/**
 * Adds a licence or a wrapper to bundles, after they are minified.
 *
 * @example banner({ file: 'LICENSE' })
 */
export function banner(options: BannerOptions): Plugin {
  checkOptions('banner', options, schema)
  const { include } = options
  return builtIn<Plugin>({
    name: 'banner',
    cacheKey: options,
    include,
    async finishBundle({ name, code, bundle }, context) {
      const extension = extname(name)
      const licence = await licenceOf(options, bundle, context)
      // In development a comment is not worth the loss of a tag for each file.
      const comment = licence && extension in FIRST && context.mode === 'production' ? commentOf(licence) : ''
      const first = FIRST[extension]?.exec(code)?.[0] ?? ''
      const wraps = include !== undefined || extension === '.js'
      const [head, tail] = wraps ? await wrappingOf(options, code.slice(first.length), extension, context) : ['', '']
      if (comment + head + tail === '') return undefined
      const needsCharset = extension === '.css' && !first && /\P{ASCII}/u.test(comment + head + tail)
      const opening = needsCharset ? '@charset "UTF-8";' : /^#!.*$/.test(first) ? '\n' : ''
      return editCode(code, [
        { start: first.length, end: first.length, text: opening + comment + head },
        { start: code.length, end: code.length, text: tail },
      ])
    },
  })
}

async function licenceOf({ text, file }: BannerOptions, bundle: BundleInfo, context: Context): Promise<string> {
  const given = file ? context.read(file) : (text ?? '')
  const licence: unknown = typeof given === 'function' ? await given(bundle) : given
  if (typeof licence !== 'string') return context.fail(`"text" must return a string, not ${typeof licence}`)
  if (licence.includes(OUTPUT)) {
    context.fail(`${OUTPUT} has no meaning in a comment`, { hint: 'Use "wrapper" or "wrapperFile".' })
  }
  return licence.replace(/\r\n?/g, '\n').trim()
}

function commentOf(licence: string): string {
  if (licence.startsWith('/*') && licence.indexOf('*/', 2) === licence.length - 2) return `${licence}\n`
  const lines = licence.replaceAll('*/', '* /').split('\n')
  if (lines.length === 1) return `/*! ${lines[0]} */\n`
  return `/*!\n${lines.map((line) => ` * ${line}`.trimEnd()).join('\n')}\n */\n`
}

async function wrappingOf(
  { wrapper, wrapperFile }: BannerOptions,
  code: string,
  extension: string,
  context: Context,
): Promise<Wrapping> {
  const text = wrapperFile ? context.read(wrapperFile) : wrapper
  if (text === undefined) return ['', '']
  const [head = '', tail, ...more] = text.split(OUTPUT)
  if (tail === undefined || more.length > 0) {
    return context.fail(`a wrapper must hold ${OUTPUT} once`, { location: { file: wrapperFile } })
  }
  if (extension === '.js') return wrapScript(code, [head, tail], context)
  return extension === '.css' ? wrapStylesheet(code, [head, tail], context) : [head, tail]
}
