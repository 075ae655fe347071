// Global setup: starts the one Chromium that all test files connect to.
import { chromium } from 'playwright-core'
import type { TestProject } from 'vitest/node'
import { findOrInstallChromium } from './install-chromium.ts'

// Without these, Chromium calls its vendor's servers at every start.
const OFFLINE_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
  '--disable-quic',
  '--disable-gpu',
  '--no-first-run',
]

export default async function startChromium({ vitest }: TestProject) {
  // Vitest runs this once for each project that names it.
  if ('chromiumEndpoint' in vitest.getProvidedContext()) return
  const executablePath = await findOrInstallChromium()
  const server = await chromium.launchServer({ executablePath, args: OFFLINE_FLAGS, host: '127.0.0.1' })
  vitest.provide('chromiumEndpoint', server.wsEndpoint())
  return () => server.close()
}
