import { createRequire } from 'node:module'
import { setImmediate } from 'node:timers/promises'
import type * as Esbuild from 'esbuild'
import { type AssetError, messageOf, throwAll } from '../base/errors.ts'
import { NativeToolError, processEnded, REINSTALL } from '../base/native-tools.ts'

/**
 * Makes one call to esbuild, which works in a child process. That process may have ended since the last build, so a call
 * that finds it dead starts a new one and is made once more. `describe` rewords the errors in the input.
 */
export async function withEsbuild<T>(
  call: (esbuild: typeof Esbuild) => Promise<T>,
  describe: (errors: Esbuild.Message[]) => AssetError[],
  mayRetry = true,
): Promise<T> {
  // An import would first scan all of esbuild's code for the names of its exports.
  const esbuild: typeof Esbuild = createRequire(import.meta.url)('esbuild')
  try {
    return await call(esbuild)
  } catch (error) {
    if (!/^The service (was stopped|is no longer running)/.test(messageOf(error))) {
      const { errors } = error as Partial<Esbuild.BuildFailure>
      if (errors) throwAll(describe(errors))
      const [reason] = messageOf(error).trim().split('\n')
      throw new NativeToolError(`esbuild cannot start its native code: ${reason}`, { hint: REINSTALL })
    }
    // Calls fail together, and the first may already have started the next process. Stopping a live process would leave
    // its calls unanswered, so each caller tests the process first, in its own turn of the event loop.
    await setImmediate()
    await esbuild.transform('').catch(() => esbuild.stop())
    if (mayRetry) return withEsbuild(call, describe, false)
    throw processEnded('esbuild', 'delete node_modules and install again on this system.')
  }
}
