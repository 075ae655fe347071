import type { Manifest } from '../../helpers/manifest.ts'
import type { Plugin, Session } from '../api/plugin.ts'
import { pluginError } from './call-hook.ts'

/** The hooks that run around builds, and so have no step and no cache. */
export interface SessionHooks {
  buildStart(): Promise<void>
  fileWritten(file: { name: string; path: string }): Promise<void>
  buildEnd(build: { manifest: Manifest; outDir?: string }): Promise<void>
  /** Closes all plugins but those that go on into the next load of the config. */
  close(goingOn?: Plugin[]): Promise<void>
}

export function sessionHooks(plugins: Plugin[], session: Session): SessionHooks {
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
    buildStart: () => callEach((plugin) => plugin.buildStart?.(session)),
    fileWritten: (file) => callEach((plugin) => plugin.fileWritten?.(file, session)),
    buildEnd: (build) => callEach((plugin) => plugin.buildEnd?.(build, session)),
    close: (goingOn = []) => callEach((plugin) => goingOn.includes(plugin) || plugin.close?.(session)),
  }
}
