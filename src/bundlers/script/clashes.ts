import { AssetError, codeFrame, type Location } from '../../errors.ts'
import { withSource } from '../../sources/trace.ts'
import type { Job } from '../job.ts'
import type { Script } from './prepare.ts'

/** Declarations are hoisted to the top of a bundle, not of their file. This reports where that changes behaviour. */
export function checkClashes(job: Job, scripts: Script[]): void {
  const declared = new Map<string, Script['globals'][number]>()
  const used = new Map<string, Location>()
  const frame = (location: Location): Location => withSource(job.project, location)

  for (const { globals, uses } of scripts) {
    for (const { name, kind, location } of globals) {
      const earlier = declared.get(name)
      const use = used.get(name)
      if (earlier && (kind !== 'var' || isLexical(earlier.kind))) {
        const message = `"${name}" is declared in both ${earlier.location.file} and ${location.file}`
        const explain = (why: string): string =>
          `${codeFrame(frame(earlier.location))}\n\n${why} Rename one, or wrap a file in a function.`
        if (isLexical(kind) || isLexical(earlier.kind)) {
          throw new AssetError(message, { location: frame(location), hint: explain('The bundle would not parse.') })
        }
        const hint = explain('In the bundle the later function is hoisted above both files.')
        job.warn({ message, location: frame(location), hint })
      } else if (use && !earlier && kind !== 'var') {
        const effect = kind === 'function' ? 'is already that function there' : 'throws a ReferenceError there'
        job.warn({
          message: `${use.file} uses "${name}" before ${location.file} declares it`,
          location: frame(use),
          hint: `In the bundle "${name}" ${effect}, unlike in development. Require ${location.file} first.`,
        })
      }
    }
    for (const global of globals) if (!declared.has(global.name)) declared.set(global.name, global)
    for (const { name, location } of uses) if (!used.has(name)) used.set(name, location)
  }
}

const isLexical = (kind: string): boolean => kind !== 'var' && kind !== 'function'
