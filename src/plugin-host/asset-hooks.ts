import { readFileSync } from 'node:fs'
import type { AddedAsset, Plan, Plugin, SourceFile } from '../api/plugin.ts'
import { sha256 } from '../base/digest.ts'
import type { Step } from '../cache/step.ts'
import { HELD_SIZE } from '../files/disk.ts'
import { callHook } from './call-hook.ts'
import { subjectFor } from './context.ts'

/** An asset that a plugin added to the plan. */
export interface PlannedAsset extends AddedAsset {
  plugin: Plugin
}

/** The plugins' directives, by name. Each returns the built-in directives that it stands for. */
export type CustomDirectives = Record<string, (args: string[]) => Promise<string[][]>>

/** Lets each plugin in turn change the plan, through its own view of it. */
export async function changePlan(step: Step, viewFor: (plugin: Plugin) => Plan): Promise<void> {
  for (const plugin of step.compilation.plugins.all.filter(({ plan }) => plan)) {
    await callHook(step, plugin, subjectFor(''), (context) => plugin.plan?.(viewFor(plugin), context))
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

/** Runs the `transformStatic` hooks. Returns undefined if none of them changed the file, which then stays unread. */
export async function transformStatic(step: Step, file: SourceFile): Promise<Buffer | undefined> {
  const { project, compilation } = step
  let changed: Buffer | undefined
  for (const plugin of compilation.plugins.having('transformStatic', file)) {
    const checksum = changed ? sha256(changed) : project.disk.hash(file.path)
    const result = await step.cached(
      ['static hook', file.name, checksum, compilation.plugins.keyOf(plugin)],
      (inner) => {
        const bytes =
          changed ??
          (project.disk.size(file.path) > HELD_SIZE ? readFileSync(file.path) : project.disk.bytes(file.path))
        const subject = subjectFor(project.id(file.path))
        return callHook(inner, plugin, subject, (context) => plugin.transformStatic?.({ ...file, bytes }, context))
      },
    )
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
