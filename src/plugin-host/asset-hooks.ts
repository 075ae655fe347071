import { readFileSync } from 'node:fs'
import type { AddedAsset, AddedReport, Plan, Plugin, SourceFile } from '../api/plugin.ts'
import { isBuiltIn } from '../base/built-in.ts'
import { bytewise, digestValue, sha256 } from '../base/digest.ts'
import { Step } from '../core/step.ts'
import { isStreamed } from '../files/disk.ts'
import { callHook } from './call-hook.ts'
import { subjectFor } from './context.ts'

/** An asset that a plugin added to the plan. */
export interface PlannedAsset extends AddedAsset {
  plugin: Plugin
}

export interface PlannedReport extends AddedReport {
  plugin: Plugin
}

/** The plugins' directives, by name. Each returns the built-in directives that it stands for. */
type CustomDirectives = Record<string, (args: string[]) => Promise<string[][]>>

/** Lets each plugin in turn change the plan, through its own view. A view adds what it shows to `shown`. */
export async function changePlan(root: Step, viewFor: (plugin: Plugin, shown: unknown[]) => Plan): Promise<void> {
  const { compilation } = root
  for (const plugin of compilation.plugins.all.filter(({ plan }) => plan)) {
    const step = new Step(compilation)
    const shown: unknown[] = []
    await callHook(step, plugin, subjectFor(''), (context) => plugin.plan?.(viewFor(plugin, shown), context))
    root.tracker.include(step.tracker)
    if (isBuiltIn(plugin) || !compilation.plugins.declaresInputs(plugin)) continue
    // A user's `render` or other hook may use anything that `plan` learned, without saying so in a key.
    const learned = [...step.tracker.trace.dependencies].sort(([a], [b]) => bytewise(a, b))
    compilation.seenByPlanHooks = digestValue([compilation.seenByPlanHooks, shown, learned])
  }
}

export function customDirectives(step: Step, file: SourceFile): CustomDirectives {
  const directives: CustomDirectives = {}
  for (const plugin of step.compilation.plugins.all) {
    for (const [name, directive] of Object.entries(plugin.directives ?? {})) {
      directives[name] = async (args) => {
        const subject = subjectFor(step.project.id(file.path))
        return (await callHook(step, plugin, subject, (context) => directive(args, context, file))) ?? []
      }
    }
  }
  return directives
}

/** Runs the `transformStatic` hooks on a file, or on `given` in its place. If nothing changes it, it stays unread. */
export async function transformStatic(step: Step, file: SourceFile, given?: Buffer): Promise<Buffer | undefined> {
  const { project, compilation } = step
  // The disk would keep a large file's bytes in memory.
  const read = (path: string): Buffer =>
    isStreamed(path, project.disk.size(path)) ? readFileSync(path) : project.disk.bytes(path)
  let changed = given
  for (const plugin of compilation.plugins.having('transformStatic', file)) {
    const checksum = changed ? sha256(changed) : project.disk.hash(file.path)
    const key = ['static hook', file.name, checksum, compilation.plugins.keyOf(plugin)]
    const result = await step.cached(key, (inner) => {
      const bytes = changed ?? read(file.path)
      const subject = subjectFor(project.id(file.path))
      return callHook(inner, plugin, subject, (context) => plugin.transformStatic?.({ ...file, bytes }, context))
    })
    if (result) changed = Buffer.from(result)
  }
  return changed
}

export function renderAsset(step: Step, name: string, { plugin, render, key, source }: PlannedAsset): Promise<Buffer> {
  const id = source ? step.project.id(source.path) : name
  return step.cached(['render', name, id, key, step.compilation.plugins.keyOf(plugin)], (inner) =>
    callHook(inner, plugin, subjectFor(id), async (context) => Buffer.from(await render(context))),
  )
}
