import { availableParallelism } from 'node:os'
import { defineConfig } from 'vitest/config'

const CHROMIUM = 'test/setup/chromium.ts'
const PACKED_FILES = 'test/setup/packed-files.ts'
const ECOSYSTEM_PACKAGES = 'test/setup/ecosystem-packages.ts'

/** Each of these folders below test/ is a project, with the global setup that it needs. All others are `in-process`. */
const FOLDERS = {
  example: [CHROMIUM],
  cli: [],
  browser: [CHROMIUM],
  package: [CHROMIUM, PACKED_FILES],
  fuzz: [],
  interop: [CHROMIUM],
  ecosystem: [CHROMIUM, ECOSYSTEM_PACKAGES],
}

const common = {
  // Tests start real compilers, servers and browsers; the limit only stops one that hangs. The longest compares all of
  // Bulma's computed styles, which can take over two minutes while other tests share the cores.
  testTimeout: 600_000,
  hookTimeout: 600_000,
  // A poll waits for an outcome and does not time it, so it gets more than Vitest's one second.
  expect: { poll: { timeout: 30_000 } },
  // Under Vitest's own value, "test", the server would leave pages alone.
  env: { NODE_ENV: 'development' },
}

export default defineConfig({
  test: {
    // The default leaves a core idle, though tests spend much of their time waiting for other processes.
    maxWorkers: Math.max(3, availableParallelism()),
    // Failures and the totals.
    reporters: ['minimal'],
    projects: [
      {
        test: {
          ...common,
          name: 'in-process',
          include: ['test/**/*.test.ts'],
          exclude: [...Object.keys(FOLDERS), 'node_modules'].map((folder) => `test/${folder}/**`),
          // Loading the source and the compilers again for each file would cost more than most files' tests.
          isolate: false,
          setupFiles: 'test/setup/restore-globals.ts',
        },
      },
      ...Object.entries(FOLDERS).map(([name, globalSetup]) => ({
        test: { ...common, name, include: [`test/${name}/**/*.test.ts`], globalSetup },
      })),
    ],
  },
})
