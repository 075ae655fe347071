import { extname } from 'node:path'
import type { BundleInfo, Context, Plugin } from '../../api/plugin.ts'
import { builtIn } from '../../base/built-in.ts'
import { editCode } from '../../base/text-edits.ts'
import { checkOptions, isText, type Rules, rule, TEXT, TEXTS } from '../options.ts'
import { OUTPUT, type Wrapping, wrapScript, wrapStylesheet } from './wrapper.ts'

interface BannerOptions {
  /** Becomes a comment at the top, in production. */
  text?: string | ((bundle: BundleInfo) => string)
  /** A file with that text, relative to the project. */
  file?: string
  /** Code with `%output%` where the bundle goes, in both modes. Without `include` it is for scripts. */
  wrapper?: string
  wrapperFile?: string
  include?: string | string[]
}

const RULES: Rules<BannerOptions> = {
  text: rule('a string or a function', (value) => isText(value) || typeof value === 'function'),
  file: TEXT,
  wrapper: rule(`a string that holds ${OUTPUT} once`, (value) => isText(value) && value.split(OUTPUT).length === 2),
  wrapperFile: TEXT,
  include: TEXTS,
}

// These work only at the first byte.
const FIRST: Record<string, RegExp> = { '.js': /^#!.*\n?/, '.css': /^@charset "[^"]*";\n?/ }

/**
 * Adds a licence or a wrapper to bundles, after they are minified.
 *
 * @example banner({ file: 'LICENSE' })
 */
export function banner(options: BannerOptions): Plugin {
  checkOptions('banner', options, RULES, conflictIn)
  const { text, file, wrapper, wrapperFile, include } = options
  return builtIn<Plugin>({
    name: 'banner',
    cacheKey: [typeof text, String(text), file, wrapper, wrapperFile],
    functions: typeof text === 'function' ? { text } : undefined,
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

function conflictIn({ text, file, wrapper, wrapperFile }: BannerOptions): string | undefined {
  if (!(text ?? file ?? wrapper ?? wrapperFile)) return 'needs "text", "file", "wrapper" or "wrapperFile"'
  if (text && file) return 'takes "text" or "file", not both'
  if (wrapper && wrapperFile) return 'takes "wrapper" or "wrapperFile", not both'
  return undefined
}

async function licenceOf({ text, file }: BannerOptions, bundle: BundleInfo, context: Context): Promise<string> {
  const licence: unknown = file
    ? context.read(file)
    : typeof text === 'function'
      ? await context.call('text', bundle)
      : (text ?? '')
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
