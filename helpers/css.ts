// The little that the helpers read of CSS. They cannot import the build's tokenizer.

const STRING = String.raw`"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'`
const TOKEN = new RegExp(
  String.raw`/\*.*?\*/|${STRING}|url\(\s*(?:${STRING}|(?:[^)\\]|\\.)*)\s*\)|[\w@-]*\(|(?:[\w@#.\u0080-\uffff-]|\\.)+|\s+|.`,
  'gis',
)

/** Comments, strings, whole `url()`s, words, openings of functions, white space, and single marks. Joined, they are the text. */
export function tokensOf(css: string): string[] {
  return css.match(TOKEN) ?? []
}

/** Replaces each URL, which `replace` gets without its quotes. A string is a URL after `@import` and in `image-set()`. */
export function replaceUrls(css: string, replace: (url: string) => string): string {
  const functions: string[] = []
  let previous = ''
  const tokens = tokensOf(css).map((token) => {
    const takesUrl = /^@import$/i.test(previous) || /image-set\($/i.test(functions.at(-1) ?? '')
    if (token.trim()) previous = token
    if (token.endsWith('(')) functions.push(token)
    else if (token === ')') functions.pop()
    const [, start, url, end] =
      /^(url\(\s*["']?)(.*?)(["']?\s*\))$/is.exec(token) ?? (takesUrl ? /^(["'])(.*)(["'])$/s.exec(token) : null) ?? []
    return url ? start + replace(url) + end : token
  })
  return tokens.join('')
}

/** Splits at a mark wherever it stands outside of strings and brackets. Comments and empty pieces are left out. */
export function splitAt(mark: string, css: string): string[] {
  const pieces = ['']
  let depth = 0
  for (const token of tokensOf(css)) {
    if (token.endsWith('(') || token === '[') depth++
    else if (token === ')' || token === ']') depth--
    if (token === mark && depth === 0) pieces.push('')
    else if (!token.startsWith('/*')) pieces[pieces.length - 1] += token
  }
  return pieces.map((piece) => piece.trim()).filter(Boolean)
}
