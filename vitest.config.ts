import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

// Tests start real compilers, servers and browsers; the limit only stops one that hangs. The longest compares all of
// Bulma's computed styles, which can take over two minutes while other tests share the cores.
// A poll waits for an outcome and does not time it, so it gets more than Vitest's one second.
const limits = { testTimeout: 600_000, hookTimeout: 600_000, expect: { poll: { timeout: 30_000 } } }
// Under Vitest's own value, "test", the server would leave pages alone.
const env = { NODE_ENV: 'development' }

export default defineConfig({
  test: {
    // The default leaves a core idle, though tests spend much of their time waiting for other processes.
    maxWorkers: Math.max(3, availableParallelism()),
    // Failures and the totals.
    reporters: ['minimal'],
    projects: [
      {
        test: {
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: ['test/interop/**', 'test/node_modules/**'],
          globalSetup: 'test/support/install-chromium.ts',
          env,
          ...limits,
        },
      },
      { test: { name: 'interop', include: ['test/interop/**/*.test.ts'], env, ...limits } },
    ],
  },
})
