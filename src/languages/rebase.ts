import { dirname, join } from 'node:path'
import { isUrl } from '../../helpers/urls.ts'
import type { Context } from '../api/plugin.ts'
import { type CSSToken, type StyleSyntax, TokenType, tokensOf } from '../base/css-tokens.ts'
import { urlFromEntry } from '../base/css-urls.ts'

/** Takes the text of the file `from`. */
export type Rebase = (text: string, from: string) => string

/**
 * Makes the URLs of files that exist start at `entry`, for values that a compiler carries to where no source map can
 * follow them. Tailwind does so with any declaration. Sass and Less do so only with variables and arguments.
 */
export function rebasing(context: Context, entry: string, syntax: StyleSyntax): Rebase {
  return (text, from) => (/(url|image-set)\(/i.test(text) ? rebaseUrls(context, text, from, entry, syntax) : text)
}

function rebaseUrls(context: Context, css: string, from: string, entry: string, syntax: StyleSyntax): string {
  const rebase = (url: string): string | undefined => {
    const [, path = '', suffix = ''] = /^([^?#]*)(.*)/s.exec(url) ?? []
    const file = join(dirname(from), decodeURI(path.replace(/%(?![\da-f]{2})/gi, '%25')))
    if (isUrl(url) || /[#@]\{/.test(url) || !context.exists(file)) return undefined
    return JSON.stringify(urlFromEntry(context.root, entry, file) + suffix)
  }
  const isIndented = /\.sass(\.|$)/i.test(from)
  // In Sass and Less, a function such as `image-url` may be the user's own.
  const takesUrls = syntax === 'css' ? /(url|image-set)\($/i : /(^url|image-set)\($/i
  const functions: string[] = []
  let first: CSSToken | undefined
  const pieces = [...tokensOf(css, syntax)].map((token) => {
    const [type, text] = token
    const endsLine = isIndented && functions.length === 0 && text.includes('\n')
    if (endsLine || /^[;{}]$/.test(text)) first = undefined
    else if (type !== TokenType.Whitespace && type !== TokenType.Comment) first ??= token
    if (type === TokenType.Function || type === TokenType.OpenParen) functions.push(text)
    if (type === TokenType.CloseParen) functions.pop()
    const isInUrl = token[0] === TokenType.String && takesUrls.test(functions.at(-1) ?? '')
    const written = token[0] === TokenType.URL || (token[0] === TokenType.String && isInUrl) ? token[4].value : ''
    const url = written && (syntax === 'css' || mayTravel(css, first)) && rebase(written)
    return !url ? text : isInUrl ? url : `url(${url})`
  })
  return pieces.join('')
}

/** Whether the statement that starts with this token is anything but an import or a property's declaration. */
function mayTravel(css: string, first: CSSToken | undefined): boolean {
  if (!first || /^@(import|namespace|supports)$/.test(first[1])) return false
  // In `theme.$picture: url(a.png)`, the first word is a namespace.
  return first[0] !== TokenType.Ident || css[first[3] + 1] === '.'
}
