import { syncBuiltinESMExports } from 'node:module'
import timers from 'node:timers/promises'
import { onTestFinished, vi } from 'vitest'

/**
 * Ends each pause from node:timers/promises at once until the test is over, such as the pause before a retry.
 * Time limits use the global `setTimeout` and stay real, so a slow machine does not trip them.
 */
export function skipPauses() {
  const sleep = vi.spyOn(timers, 'setTimeout').mockImplementation((_length, value) => timers.setImmediate(value))
  syncBuiltinESMExports()
  onTestFinished(() => {
    sleep.mockRestore()
    syncBuiltinESMExports()
  })
}

/** Until the test is over, a time limit runs out only when the test calls `vi.advanceTimersByTime`. */
export function stopTimeouts() {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] })
  onTestFinished(() => void vi.useRealTimers())
}

/** Sets the clock ahead until the test ends, so that every file seems to have been changed a while ago. */
export function ageFiles() {
  vi.useFakeTimers({ toFake: ['Date'], now: Date.now() + 60_000 })
  onTestFinished(() => void vi.useRealTimers())
}
