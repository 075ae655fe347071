import { isUnquotable } from '../../helpers/private-names.ts'

/** A place in a source file. Lines and columns count from 1. */
export interface Location {
  /** Relative to the project root. */
  file: string
  line?: number
  column?: number
  length?: number
  /** The text of that line. */
  source?: string
}

/** A warning, or the content of an error. */
export interface Problem {
  message: string
  location?: Location
  /** The likely fix. */
  hint?: string
  /** What a warning is about, such as `missing file`. `assets write` counts the warnings of each kind. */
  kind?: string
  /** A notice says nothing about the pages, so `--strict` lets it pass. A build shows one notice of each kind. */
  isNotice?: boolean
}

export const TOLERATE_MISSING = `To build anyway and leave such URLs as written, set "missing: 'warn'" in the config.`

/** A mistake in the user's files or options. It is shown without a stack trace. */
export class AssetError extends Error {
  override readonly name = 'AssetError'
  /** The parts that `message` is made of. */
  readonly problem: Problem

  constructor(message: string, details: Omit<Problem, 'message'> = {}, options?: { cause?: unknown }) {
    const problem = { message, ...details }
    super(formatProblem(problem), options)
    this.problem = problem
  }
}

/** Several mistakes that were found in one run. `problem`, `cause` and the stack are those of the first. */
class CombinedError extends AssetError {
  readonly errors: AssetError[]

  constructor(first: AssetError, others: AssetError[]) {
    super(first.problem.message, first.problem, { cause: first.cause })
    this.errors = [first, ...others]
    this.message = this.errors.map(({ message }) => message).join('\n\nerror: ')
    withStackOf(first, this)
  }
}

/** The single errors that these stand for, each once. Several assets often fail for one reason, such as a shared file. */
export function distinctErrors(errors: Iterable<AssetError>): AssetError[] {
  const single = [...errors].flatMap((error) => (error instanceof CombinedError ? error.errors : error))
  return [...new Map(single.map((error) => [error.message, error])).values()]
}

/** Throws one error that reports them all, unless there are none. */
export function throwAll(errors: Iterable<AssetError>): void {
  const [first, ...others] = distinctErrors(errors)
  if (first) throw others.length > 0 ? new CombinedError(first, others) : first
}

/** Runs `work`. A mistake that it finds goes into `errors`, so that the caller can go on and find the next one too. */
export function collecting<T>(errors: AssetError[], work: () => T): T | undefined {
  try {
    return work()
  } catch (error) {
    if (!(error instanceof AssetError)) throw error
    errors.push(error)
    return undefined
  }
}

export function formatProblem({ message, location, hint }: Problem): string {
  const blocks = [location && codeFrame(location), hint].filter((block): block is string => Boolean(block))
  return [message, ...blocks.map((block) => block.replace(/^(?=.)/gm, '  '))].join('\n\n')
}

const FRAME_WIDTH = 100

export function codeFrame({ file, line, column, length = 1, source }: Location): string {
  const place = [file, line, line && column].filter(Boolean).join(':')
  if (!line || source === undefined || isUnquotable(file)) return place
  // Minified files have very long lines: show the stretch around the column.
  const from = source.length > FRAME_WIDTH ? Math.max(0, (column ?? 1) - FRAME_WIDTH / 2) : 0
  const text = source.slice(from, from + FRAME_WIDTH).replace(/\p{Cc}/gu, ' ')
  const rows = [place, `${line} | ${text}`]
  if (column) {
    const indent = Math.max(0, column - 1 - from)
    const marks = '^'.repeat(Math.max(1, Math.min(length, text.length - indent)))
    rows.push(`${' '.repeat(String(line).length)} | ${' '.repeat(indent)}${marks}`)
  }
  return rows.join('\n')
}

/** The location of an offset in a file's text. */
export function locationAt(file: string, text: string, offset: number, length?: number): Location {
  const lines = text.slice(0, offset).split('\n')
  const before = lines.at(-1) ?? ''
  const end = text.indexOf('\n', offset)
  const source = before + text.slice(offset, end < 0 ? undefined : end)
  return { file, line: lines.length, column: before.length + 1, length, source }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error)
}

/** The `code` of a system error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code
}

/** Returns undefined if `work` throws. */
export function attempt<T>(work: () => T): T | undefined {
  try {
    return work()
  } catch {
    return undefined
  }
}

/** For a `catch`: returns undefined if the error says that a file does not exist, and throws any other error. */
export function ignoreMissing(error: unknown): undefined {
  if (errorCode(error) !== 'ENOENT' && errorCode(error) !== 'ENOTDIR') throw error
}

/**
 * The lines of an error's stack that name a function or a file. A stack starts with the message, and may go on with a cause's.
 * Those can quote a visitor's text, so a line that stands in a message is no frame.
 */
export function stackFrames(error: unknown): string[] {
  if (!(error instanceof Error)) return []
  const { stack = '', message } = error
  // If the message was replaced, nothing tells where the earlier one ends.
  const [firstLine = ''] = stack.split('\n', 1)
  if (!stack.includes(message) && !message.includes(firstLine.replace(/^[^:]*:? ?/, ''))) return []
  const related = new Set<Error>([error])
  for (const { cause, errors } of related as Set<Partial<AggregateError>>) {
    for (const other of [cause, errors].flat()) if (other instanceof Error) related.add(other)
  }
  const messages = [...related].map(messageOf).join('\n')
  return (stack.match(/^ +at .*/gm) ?? []).filter((line) => !messages.includes(line))
}

/** Gives an error the frames of the one that it reports, since its own would only show where it was wrapped. */
export function withStackOf(original: unknown, error: AssetError): AssetError {
  const frames = stackFrames(original)
  if (frames.length > 0) error.stack = [`${error.name}: ${error.message}`, ...frames].join('\n')
  return error
}
