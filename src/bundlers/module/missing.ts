import type { ESTree } from 'rolldown/utils'
import { TOLERATE_MISSING } from '../../base/errors.ts'
import type { SourceModule } from './source-module.ts'

/** A file that a module names and that is not there is an error or a warning, as `missing` says. */
export function reportMissing(module: SourceModule, message: string, hint: string, node: ESTree.Node): void {
  if (module.step.project.config.missing === 'warn') module.warn(message, hint, node)
  else module.error(message, `${hint}\n${TOLERATE_MISSING}`, node)
}
