// The graph of the shared entries in development. Each of the app's modules is compiled alone and served as an ES module of
// its own, so an edit costs that one module. Packages are bundled apart. Linking then writes the imports between them.

import { bytewise } from '../../../base/digest.ts'
import { AssetError } from '../../../base/errors.ts'
import type { Step } from '../../../core/step.ts'
import type { Entries, Graph, GraphOptions } from '../graph.ts'
import { warnOfDuplicatePeers } from '../resolve.ts'
import { wholeGraph } from '../whole-graph.ts'
import { Collector } from './collect.ts'
import { checkImports } from './exports.ts'
import { linkGraph } from './link.ts'
import { NeedsWholeBundle, type Packages } from './model.ts'
import { Program } from './program.ts'
import { RUNTIME } from './runtime.ts'

export async function developmentGraph(step: Step, entries: Entries, options: GraphOptions): Promise<Graph> {
  try {
    const program = await collectProgram(step, entries, options)
    checkImports(step, program)
    warnOfDuplicatePeers(step, [...program.modules.keys(), ...program.packages.ids])
    return linkGraph(step, program, options.patterns)
  } catch (error) {
    if (!(error instanceof NeedsWholeBundle)) throw error
    // Most often the cause is a mistake, which this reports in the same words as production.
    const graph = await wholeGraph(step, entries, options)
    step.warn({
      message: `each edit bundles all modules again and reloads the page, because ${error.message}`,
      hint: 'The page is right all the same, and production is not affected.',
    })
    return graph
  }
}

async function collectProgram(step: Step, entries: Entries, options: GraphOptions): Promise<Program> {
  const collector = new Collector(step, entries, options)
  const roots = collector.loader.inputs()
  const starts = [...Object.values(roots), ...(step.project.config.hot ? [RUNTIME] : [])].map((id) => ({ id }))
  for (;;) {
    const program = new Program(step.compilation.project, roots, await collector.modulesFrom(starts))
    const facades = [...program.facades.values()].sort((a, b) => bytewise(a.name, b.name))
    program.packages = await collector.packagesFor(facades).catch(asReasonForWholeBundle)
    const more = program.modulesToBundle()
    if (more.length === 0) return program
    for (const id of more) collector.bundled.add(id)
  }
}

/** The fault may lie in a part of a package that the app does not use, and that production never loads. */
function asReasonForWholeBundle(error: unknown): Packages {
  if (!(error instanceof AssetError)) throw error
  const { message, location } = error.problem
  throw new NeedsWholeBundle(`${location?.file ?? 'a package'} cannot be bundled ahead: ${message}`)
}
