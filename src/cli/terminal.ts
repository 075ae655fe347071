import { join } from 'node:path'
import { styleText } from 'node:util'
import type { Progress } from '../api/commands.ts'
import { formatProblem, type Problem } from '../base/errors.ts'

/** The options that every command takes. */
export interface CommonFlags {
  root?: string
  config?: string
  json?: boolean
  quiet?: boolean
}

function paint(style: 'red' | 'yellow' | 'dim', text: string, stream: NodeJS.WriteStream = process.stdout): string {
  return stream.isTTY && stream.hasColors() ? styleText(style, text) : text
}

/** Prints a command's result: as JSON, as text, or not at all. */
export function printResult({ json, quiet }: CommonFlags, result: unknown, text: () => string): void {
  if (json) process.stdout.write(`${JSON.stringify(result, null, 2)}\n`)
  else if (!quiet) console.log(text())
}

/** Keeps standard output for the JSON. Plugins log there too, as daisyUI does its name. */
export function logToStandardError(): void {
  Object.assign(console, { log: console.error, info: console.error, debug: console.error })
}

export function printWarnings({ quiet }: CommonFlags, warnings: Problem[]): void {
  if (quiet) return
  for (const warning of warnings)
    console.error(
      `${paint('yellow', warning.isNotice ? 'notice:' : 'warning:', process.stderr)} ${formatProblem(warning)}\n`,
    )
}

export function printError(message: string): void {
  console.error(`${paint('red', 'error:', process.stderr)} ${message}`)
}

/** Columns padded to their widest cell, under a header row. Those in `numeric` are aligned to the right. */
export function table(rows: string[][], numeric: number[] = []): string {
  const cells = rows.map((row) => row.map(printable))
  const widths = (cells[0] ?? []).map((_, column) =>
    cells.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0),
  )
  const pad = (cell: string, column: number): string =>
    numeric.includes(column) ? cell.padStart(widths[column] ?? 0) : cell.padEnd(widths[column] ?? 0)
  const [header = '', ...body] = cells.map((row) => row.map(pad).join('  ').trimEnd())
  return [paint('dim', header), ...body].join('\n')
}

/** A file's name must not be able to steer the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, '?')
}

export function count(amount: number, noun: string): string {
  return `${amount} ${noun}${amount === 1 ? '' : 's'}`
}

/** Runs work with one line of progress on a terminal, and clears it afterwards. */
export async function withProgress<T>(
  flags: CommonFlags,
  work: (show: (step: Progress) => void) => Promise<T>,
): Promise<T> {
  const { stderr } = process
  if (flags.quiet) return work(() => {})
  const sayWaiting = ({ name }: Progress): void =>
    console.error(`Waiting for another process to finish in ${name}. If none is running, delete ${join(name, '.lock')}`)
  if (!stderr.isTTY) return work((step) => step.stage === 'waiting' && sayWaiting(step))
  const draw = (text: string): void =>
    void stderr.write(`\r\x1b[K${printable(text).slice(0, (stderr.columns || 80) - 1)}`)
  try {
    return await work((step) =>
      step.stage === 'waiting' ? sayWaiting(step) : draw(`${step.stage} ${step.done}/${step.total} ${step.name}`),
    )
  } finally {
    draw('')
  }
}

/** Aborts at the first Ctrl-C, so that a command can end in order. The second ends the process as usual. */
export function interruption(): AbortSignal {
  const controller = new AbortController()
  for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => controller.abort())
  return controller.signal
}
