import { dirname, join, relative } from 'node:path'
import { encodePath, isUrl } from '../../../helpers/urls.ts'
import type { Context } from '../../api/plugin.ts'
import { TokenType, tokensOf } from '../../base/css-tokens.ts'
import { withForwardSlashes } from '../../base/file-names.ts'

/**
 * Tailwind moves rules from imported files into the entry, so their URLs must start at the entry. Each goes by way of
 * the project's root: a shorter one might also name another file beside the imported one, which is tried first.
 */
export function rebaseUrls(context: Context, css: string, from: string, entry: string): string {
  const rebase = (url: string): string | undefined => {
    const [, path = '', suffix = ''] = /^([^?#]*)(.*)/s.exec(url) ?? []
    const file = join(dirname(from), decodeURI(path.replace(/%(?![\da-f]{2})/gi, '%25')))
    if (isUrl(url) || !context.exists(file)) return undefined
    const way = [relative(dirname(entry), context.root) || '.', relative(context.root, file)]
    return JSON.stringify(encodePath(way.map(withForwardSlashes).join('/')) + suffix)
  }
  const functions: string[] = []
  const pieces = [...tokensOf(css)].map((token) => {
    const [type, text] = token
    if (type === TokenType.Function || type === TokenType.OpenParen) functions.push(text)
    if (type === TokenType.CloseParen) functions.pop()
    const isInUrl = token[0] === TokenType.String && /(url|image-set)\($/i.test(functions.at(-1) ?? '')
    const url = (token[0] === TokenType.URL || (token[0] === TokenType.String && isInUrl)) && rebase(token[4].value)
    return !url ? text : isInUrl ? url : `url(${url})`
  })
  return pieces.join('')
}
