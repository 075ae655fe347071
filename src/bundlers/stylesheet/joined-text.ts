import type { Input } from '../../api/plugin.ts'
import { spanOf, TokenType, tokensOf } from '../../base/css-tokens.ts'
import { AssetError, type Problem } from '../../base/errors.ts'
import { allInOrder } from '../../base/lists.ts'
import type { Step } from '../../core/step.ts'
import { codeKey } from '../../plugin-host/code-hooks.ts'
import type { Member } from '../../plugin-host/member.ts'
import { type Code, edit, join, split, standingFor } from '../../source-maps/code.ts'
import { Tracer } from '../../source-maps/trace.ts'
import { blankOut } from '../comments.ts'
import { asImport } from './conditions.ts'
import { headAsWritten } from './head.ts'
import { type Flat, inlineImports, isHead } from './imports.ts'
import { Linker } from './link.ts'
import { minifySheet } from './print.ts'
import { faultOf, scan } from './scan.ts'
import type { Sheet } from './sheet.ts'

interface Joined {
  whole: Member
  /** Each file that went in, as it was compiled, by id. */
  files: Map<string, Member>
  /** The imports that lead nowhere. They stay in the text, since a later plugin may know them. */
  misses: AssetError[]
}

interface Purpose {
  /** A plugin gets URLs as they are written. Scoping may lose the source map, so there they must not depend on it. */
  for: 'plugin' | 'scoping'
}

/** Inlines a stylesheet's imports into one text, which is not printed yet. `compile` gives each file's code. */
export async function joinText(
  step: Step,
  entry: Member,
  purpose: Purpose,
  compile: (member: Member) => Promise<Member[]>,
): Promise<Joined> {
  const pieces = new Map<Sheet['body'], Member>()
  const misses = new Map<string, Problem[]>()
  const read = async (piece: Member): Promise<Sheet> => {
    const key = ['imports', codeKey(piece.code), entry.code.file, purpose.for]
    const { missed, ...sheet } = await step.cached(key, (inner) => readImports(inner, piece, entry, purpose))
    pieces.set(sheet.body, piece)
    if (missed.length > 0) misses.set(piece.code.file, missed)
    return sheet
  }
  const flat = await inlineImports(step, entry, async (member) => allInOrder((await compile(member)).map(read)))

  const used = flat.flatMap((piece) => (isBody(piece) ? (pieces.get(piece) ?? []) : []))
  const files = new Map(used.map((piece) => [piece.code.file, piece]))
  const own = { ...entry, ...files.get(entry.code.file) }
  const errors = [...files.keys()]
    .flatMap((id) => misses.get(id) ?? [])
    .map((miss) => new AssetError(miss.message, miss))
  if (used.length === 1 && files.has(entry.code.file)) return { whole: own, files, misses: errors }

  const texts = asTexts(flat, entry.code.file)
  const inputs = [...(own.inputs ?? []), ...importedIn(step, texts, entry)]
  const ids = used.flatMap(({ code, read = [] }) => [code.file, ...read])
  const whole = { ...own, scope: entry.scope, code: join(entry.code.file, texts), inputs, read: [...new Set(ids)] }
  return { whole, files, misses: errors }
}

async function readImports(
  step: Step,
  { file, code }: Member,
  entry: Member,
  purpose: Purpose,
): Promise<Sheet & { missed: Problem[] }> {
  const scanned = scan(code.code)
  const linker = new Linker(step, code, '')
  const errors: AssetError[] = []
  const head = scanned.head.flatMap((rule) => headAsWritten(step, code.code, rule, linker, errors) ?? [])
  const references = purpose.for === 'scoping' ? scanned.references : []
  const anchors = references.flatMap((reference) => linker.anchor(reference, entry.file.path) ?? [])
  let body = edit({ ...code, code: blankOut(code.code, scanned.head) }, anchors)

  // What is left open would swallow the next file. A PostCSS parser may allow `//` comments, with anything in them.
  const plain = scanned.fault ? scan(withoutLineComments(code.code)) : scanned
  const fault = faultOf(plain, linker.tracer)
  if (fault && !step.project.isPackaged(file.path)) throw fault
  if (fault) body = await minifySheet(step, body)
  return {
    head,
    body: {
      code: `${body.code}\n${plain.lacksSemicolon && !fault ? ';' : ''}`,
      file: body.file,
      map: body.map,
      hasRules: scanned.hasRules,
    },
    errors: [],
    missed: errors.map(({ problem }) => problem),
  }
}

function withoutLineComments(css: string): string {
  const comments = [...tokensOf(css, 'less')].filter(([type, text]) => type === TokenType.Comment && text[1] === '/')
  return blankOut(
    css,
    comments.map((token) => spanOf(token)),
  )
}

function isBody(piece: Flat[number]): piece is Sheet['body'] {
  return typeof piece === 'object' && !isHead(piece)
}

/** Head rules stay where they are, since they move to the top when the result is printed. */
function asTexts(flat: Flat, entry: string): Code[] {
  const texts: Code[] = []
  const openers: [index: number, text: string][] = []
  let file = entry
  for (const piece of flat) {
    if (isBody(piece)) {
      file = piece.file
      texts.push(piece)
    } else if (isHead(piece)) {
      const text = piece.kind === 'remote' ? (piece.text ?? asImport(piece.url, piece.conditions)) : piece.text
      texts.push(standingFor(`${text}\n`, piece.location))
    } else {
      if (piece.endsWith('{')) openers.push([texts.length, piece])
      // The blocks for an import's conditions count as the imported file, whose rules come last in them.
      const opener = piece.startsWith('}') && openers.pop()
      if (opener) texts[opener[0]] = standingFor(`${opener[1]}\n`, { file })
      texts.push(standingFor(`${piece}\n`, { file }))
    }
  }
  return texts
}

function importedIn({ project }: Step, texts: Code[], entry: Member): Input[] {
  let end = 0
  return texts.flatMap(({ code, file }): Input[] => {
    const start = end
    end += code.length
    return file === entry.code.file ? [] : [{ path: project.pathOf(file), how: 'imported', start, end }]
  })
}

/** Cuts a plugin's result into runs of top-level rules that were written in one file, as its source map tells. */
export function splitByFile({ project }: Step, whole: Member, files: Map<string, Member>): Member[] {
  if (files.size === 1 && files.has(whole.code.file)) return [whole]
  const tracer = new Tracer(project, whole.code)
  const wrote = ({ code }: Member, id: string): boolean => code.file === id || Boolean(code.map?.sources.includes(id))
  const runs: { start: number; owner: Member }[] = []
  for (const start of topLevelStarts(whole.code.code)) {
    const last = runs.at(-1)?.owner
    const { file, line } = tracer.positionOf(start)
    // What the plugin made up goes with the rules before it.
    const candidates = line ? [last ?? [], files.get(file) ?? [], ...files.values()].flat() : []
    const owner = candidates.find((member) => wrote(member, file)) ?? last ?? files.get(whole.code.file) ?? whole
    if (owner !== last) runs.push({ start: last ? start : 0, owner })
  }
  const codes = split(
    whole.code,
    runs.map(({ start }) => start),
  )
  return runs.map(({ owner }, index) => ({
    ...owner,
    code: { ...(codes[index] as Code), file: owner.code.file },
    read: whole.read,
  }))
}

function* topLevelStarts(css: string): Generator<number> {
  let [depth, isBetween] = [0, true]
  for (const [type, text, start] of tokensOf(css)) {
    if (type === TokenType.Whitespace || type === TokenType.EOF) continue
    if (isBetween) yield start
    if (type === TokenType.Comment) continue
    if (type === TokenType.OpenCurly) depth++
    if (type === TokenType.CloseCurly) depth--
    isBetween = depth === 0 && (text === '}' || text === ';')
  }
}
