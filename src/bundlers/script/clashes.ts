import { AssetError, codeFrame, collecting, throwAll } from '../../base/errors.ts'
import type { Step } from '../../core/step.ts'
import { withSource } from '../../source-maps/trace.ts'
import type { Script } from './prepare.ts'

type Global = Script['globals'][number]
type Use = Script['uses'][number]

/** In a bundle, declarations are hoisted above all files, not only their own. Reports where that changes behaviour. */
export function checkClashes(step: Step, scripts: Script[]): void {
  const declared = new Map<string, Global>()
  const used = new Map<string, Use[]>()
  const uncalled = new Map<string, Use[]>()
  const errors: AssetError[] = []

  for (const { globals, uses, usesWhenCalled } of scripts) {
    for (const global of globals) {
      const earlier = declared.get(global.name)
      if (earlier) collecting(errors, () => checkTwice(step, earlier, global))
      else checkEarlyUse(step, used.get(global.name) ?? [], global)
    }
    for (const global of globals) if (!declared.has(global.name)) declared.set(global.name, global)
    for (const [name, inner] of usesWhenCalled) uncalled.set(name, inner)

    // The list grows during the loop: each call adds the globals that the called function uses.
    const reached = [...uses]
    for (const use of reached) {
      const known = used.get(use.name) ?? []
      if (!known.some(({ how }) => how === use.how)) used.set(use.name, [...known, use])
      if (use.how !== 'call') continue
      for (const inner of uncalled.get(use.name) ?? []) reached.push(inner)
      uncalled.delete(use.name)
    }
  }
  throwAll(errors)
}

function checkTwice(step: Step, earlier: Global, later: Global): void {
  const fatal = isLexical(earlier) || isLexical(later)
  if (!fatal && later.kind !== 'function') return
  const why = fatal ? 'The bundle would not parse.' : 'In the bundle the later function is hoisted above both files.'
  const message = `"${later.name}" is declared in both ${earlier.location.file} and ${later.location.file}`
  const details = {
    location: withSource(step.project, later.location),
    hint: `${codeFrame(withSource(step.project, earlier.location))}\n\n${why} Rename one, or wrap a file in a function.`,
  }
  if (fatal) throw new AssetError(message, details)
  step.warn({ kind: 'script', message, ...details })
}

function checkEarlyUse(step: Step, uses: Use[], global: Global): void {
  const { name, kind, location } = global
  const use = uses.find(({ how }) => kind === 'function' || how === 'probe' || (how === 'name' && isLexical(global)))
  if (!use) return
  const effect = isLexical(global)
    ? 'throws a ReferenceError'
    : `is already ${kind === 'function' ? 'that function' : 'declared'}`
  step.warn({
    kind: 'script',
    message: `${use.location.file} uses "${name}" before ${location.file} declares it`,
    location: withSource(step.project, use.location),
    hint: `In the bundle "${name}" ${effect} there, unlike in development. Require ${location.file} first.`,
  })
}

const isLexical = ({ kind }: Global): boolean => kind === 'let' || kind === 'const' || kind === 'class'
