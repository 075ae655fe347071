import type { FastifyInstance } from 'fastify'
import { AssetError } from '../../../base/errors.ts'
import type { AssetServer } from '../../server.ts'

/** Fastify fails a plugin that takes longer to load than `pluginTimeout`. These waits end before that. */
interface TimeLimit {
  /** The routes need the config's prefix, so start-up cannot go on without it. This fails with the true reason. */
  waitForConfig(starting: Promise<AssetServer>): Promise<AssetServer>
  /** Waits so that the helpers work at start-up, but lets a slow build finish in the background. */
  waitForBuild(building: Promise<void>): Promise<void>
}

export function startTimeLimit({ initialConfig }: FastifyInstance): TimeLimit {
  const limit = initialConfig.pluginTimeout || Infinity
  const started = performance.now()
  const timeUntil = (share: number): number => started + share * limit - performance.now()
  return {
    async waitForConfig(starting) {
      const server = await within(timeUntil(0.95), starting)
      if (server) return server
      starting.then((late) => late.close()).catch(() => {})
      throw new AssetError(`the assets' config did not load within Fastify's "pluginTimeout" of ${limit} ms`, {
        hint: 'Raise the limit, as in Fastify({ pluginTimeout: 60_000 }). The build itself may take any time.',
      })
    },
    // A plugin that registers ours has the same limit for all of its work, so some of the time is left for it.
    waitForBuild: (building) => within(Math.min(limit / 2, timeUntil(0.8)), building),
  }
}

/** Resolves to undefined if `work` takes longer than `time` milliseconds. */
function within<T>(time: number, work: Promise<T>): Promise<T | undefined> {
  if (time === Infinity) return work
  return new Promise((resolve, reject) => {
    if (time <= 0) return resolve(undefined)
    const timer = setTimeout(() => resolve(undefined), time)
    work.then(resolve, reject).finally(() => clearTimeout(timer))
  })
}
