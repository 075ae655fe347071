// The in-process test files share their workers, so each one leaves the process as it found it.
import { afterAll, vi } from 'vitest'

// CoffeeScript sets these as it loads, which changes every later stack trace.
const { prepareStackTrace, stackTraceLimit } = Error

afterAll(() => {
  Object.assign(Error, { prepareStackTrace, stackTraceLimit })
  vi.useRealTimers()
  vi.restoreAllMocks()
  vi.unstubAllEnvs()
  vi.unstubAllGlobals()
})
