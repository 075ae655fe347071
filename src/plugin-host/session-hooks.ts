import type { Manifest } from '../../helpers/manifest.ts'
import type { Plugin, Session } from '../api/plugin.ts'
import type { ForeignCode } from '../core/foreign/foreign-code.ts'
import { runsConfigCode } from '../files/plugin-set.ts'
import { pluginError } from './call-hook.ts'

/** The hooks that run around builds, and so have no step and no cache. */
export interface SessionHooks {
  buildStart(): Promise<void>
  fileWritten(file: { name: string; path: string }): Promise<void>
  buildEnd(build: { manifest: Manifest; outDir?: string }): Promise<void>
  close(): Promise<void>
}

export function sessionHooks(plugins: Plugin[], session: Session, configCode: ForeignCode): SessionHooks {
  const callEach = async (call: (plugin: Plugin) => unknown): Promise<void> => {
    for (const plugin of plugins) {
      try {
        await call(plugin)
      } catch (error) {
        throw pluginError(plugin, error)
      }
    }
  }
  return {
    // What this hook reads can reach the results of the others.
    buildStart: () =>
      callEach((plugin) => {
        const start = (): unknown => plugin.buildStart?.(session)
        return plugin.buildStart && runsConfigCode(plugin) ? configCode.run(start) : start()
      }),
    fileWritten: (file) => callEach((plugin) => plugin.fileWritten?.(file, session)),
    buildEnd: (build) => callEach((plugin) => plugin.buildEnd?.(build, session)),
    close: () => callEach((plugin) => plugin.close?.(session)),
  }
}
