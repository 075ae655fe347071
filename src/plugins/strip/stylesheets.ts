import { basename, parse } from 'node:path'
import { type CSSToken, type StyleSyntax, spanOf, syntaxOf, TokenType, tokensOf } from '../../base/css-tokens.ts'
import { packageOf } from '../../base/packages.ts'
import type { Span } from '../../base/text-edits.ts'
import { type Cut, cutsOf, failAt, type Mark, type MarkedFile, marksIn } from './marks.ts'

/** A declaration, an at-rule or a selector, without whitespace and comments. */
interface Statement {
  tokens: CSSToken[]
  /** The `;`, the brace, or in the indented syntax the line break that ends the statement. */
  terminator: CSSToken
  /** The number of blocks around the statement. */
  depth: number
}

export function sassComments({ text, path }: MarkedFile): Span[] {
  return [...tokensOf(text, compiledAs(path))].flatMap((token) => (token[0] === TokenType.Comment ? spanOf(token) : []))
}

/** The only CSS files that get here are those that Less was told to read as Less. */
function compiledAs(path: string): StyleSyntax {
  return syntaxOf(path) === 'sass' ? 'sass' : 'less'
}

/** Marks are applied to the compiled CSS. Throws for marks in a stylesheet or its partials that would not survive. */
export function checkSassMarks(entry: MarkedFile): void {
  const { words, context } = entry
  const isLess = /\.less\b/.test(basename(entry.path))
  const partials = context
    .inputs()
    .filter(({ path, how }) => how === 'compiled' && (!packageOf(path) || packageOf(entry.path)))
    .filter(({ path }) => syntaxOf(path) !== 'css' || (isLess && path.endsWith('.css')))
    .map(({ path }) => ({ text: context.read(path), path, words, context }))
  const sources = [entry, ...partials]
  const nested = isLess ? importedInRules(sources) : new Set()
  // Less copies a CSS file as it is, unless the import says to read it as Less.
  const readAsLess = isLess ? importedWhere(sources, (_, { tokens }) => tokens.some(([, text]) => text === 'less')) : []
  for (const source of sources.filter((file) => !file.path.endsWith('.css') || readAsLess.includes(file))) {
    const marks = marksIn(source, sassComments(source))
    for (const mark of marks) checkMark(source, mark)
    for (const cut of cutsOf(source, marks)) {
      if (isLess && cut.mark.kind !== 'file') checkLessCut(source, cut, nested.has(source))
      checkCut(source, cut)
    }
  }
}

/** Less puts a file that is imported inside a rule into that rule, along with everything that the file imports. */
function importedInRules(sources: MarkedFile[]): Set<MarkedFile> {
  const nested = new Set(importedWhere(sources, (_, { depth }) => depth > 0))
  for (const host of nested) for (const file of importedWhere(sources, (other) => other === host)) nested.add(file)
  return nested
}

/** Returns the sources that are imported by a Less `@import` that passes `test`. Files are matched by base name. */
function importedWhere(sources: MarkedFile[], test: (host: MarkedFile, rule: Statement) => boolean): MarkedFile[] {
  const stem = (path: string): string => parse(path.replace(/[\\/]index\.less$/, '')).name
  const names = sources.flatMap((host) =>
    statementsOf(host)
      .filter((rule) => rule.tokens[0]?.[1] === '@import' && test(host, rule))
      .flatMap(({ tokens }) => tokens.flatMap((token) => (token[0] === TokenType.String ? stem(token[4].value) : []))),
  )
  return sources.slice(1).filter(({ path }) => names.includes(stem(path)))
}

function checkMark(source: MarkedFile, mark: Mark): void {
  if (source.text.startsWith('//', mark.start)) {
    failAt(source, mark, 'a "//" comment does not reach the CSS', `Write /* ${mark.word} */.`)
  }
  if (mark.kind !== 'line' && statementsOf(source, 0, mark.start).at(-1)?.tokens.length) {
    failAt(source, mark, 'a comment within a statement does not reach the CSS', 'Mark whole declarations or rules.')
  }
}

function checkLessCut(source: MarkedFile, { start, end, mark }: Cut, isImportedInRule: boolean): void {
  if (mark.kind === 'line') failAt(source, mark, 'Less moves a comment to a line of its own', useBlock(source))
  if (statementsOf(source, start, end).every((statement) => isEmpty(statement) || isDeclaration(statement))) return
  const moved = 'Less moves nested rules out of their marks'
  if (statementsOf(source, 0, start).at(-1)?.depth)
    failAt(source, mark, moved, 'Within a rule, mark only declarations.')
  if (isImportedInRule) {
    failAt(
      source,
      mark,
      `this file is imported inside a rule, and ${moved}`,
      'Import it at the top level, or mark only declarations.',
    )
  }
}

function checkCut(source: MarkedFile, { start, end, mark }: Cut): void {
  const statements = statementsOf(source, start, end)
  if (mark.kind === 'file') failAt(source, mark, 'a partial cannot be dropped as a file', useBlock(source))
  if (mark.kind === 'line' && !isOneDeclarationBefore(mark, statements)) {
    failAt(source, mark, 'only a single declaration is still one line in the CSS', useBlock(source))
  }
  if (statements.some(reachesOut)) {
    failAt(
      source,
      mark,
      'a marked definition, extend, module or CSS import would still act on the rest',
      'Move it out of the marks, and mark the rules that use it.',
    )
  }
}

function useBlock({ words }: MarkedFile): string {
  return `Put /* ${words.begin[0]} */ and /* ${words.end[0]} */ around the code.`
}

/** The statements in a range of a file. The last one is whatever is unfinished at the end, and may be empty. */
function statementsOf({ text, path }: MarkedFile, start = 0, end = text.length): Statement[] {
  const isIndented = /\.sass\b/.test(basename(path))
  const statements: Statement[] = []
  let tokens: CSSToken[] = []
  let [depth, interpolations] = [0, 0]
  for (const token of tokensOf(text.slice(0, end), compiledAs(path), start)) {
    const [type, written, offset] = token
    if (written === '{' && /[#@]/.test(text.charAt(offset - 1))) interpolations++
    const endsLine = isIndented && type === TokenType.Whitespace && written.includes('\n')
    if (type === TokenType.EOF || endsLine || (interpolations === 0 && /^[;{}]$/.test(written))) {
      statements.push({ tokens, terminator: token, depth })
      tokens = []
      depth += Number(written === '{') - Number(written === '}')
    } else if (type !== TokenType.Whitespace && type !== TokenType.Comment) {
      tokens.push(token)
      if (written === '}') interpolations--
    }
  }
  return statements
}

function isEmpty({ tokens, terminator }: Statement): boolean {
  return tokens.length === 0 && !/[{}]/.test(terminator[1])
}

function isDeclaration({ tokens: [name, colon], terminator }: Statement): boolean {
  return name?.[0] === TokenType.Ident && colon?.[0] === TokenType.Colon && !/[{}]/.test(terminator[1])
}

function isOneDeclarationBefore(mark: Mark, [first, ...rest]: Statement[]): boolean {
  return first?.terminator[1] === ';' && first.terminator[2] < mark.start && isDeclaration(first) && rest.every(isEmpty)
}

/** Whether a statement acts outside its marks: definitions are used elsewhere, and modules and CSS imports move up. */
function reachesOut({ tokens }: Statement): boolean {
  const [first = '', second, third] = tokens.map(([, text]) => text)
  if (first === '@import') return tokens.some(([, text]) => /^url\(|\.css|\/\//.test(text))
  const setsVariable = first === '$' ? third === ':' : first.startsWith('@') && second === ':'
  const extendsInLess = tokens.some(([, text]) => text === 'extend(')
  return setsVariable || extendsInLess || /^@(extend|mixin|function|return|use|forward)$/.test(first)
}
