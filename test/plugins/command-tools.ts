import { existsSync, readFileSync, symlinkSync } from 'node:fs'
import { expect } from 'vitest'
import { installed } from '../support/project.ts'

export const node = (script, ...args) => [process.execPath, '-e', script, ...args]

/** Links a command of this checkout into a project. */
export function installCommand(app, name) {
  app.edit({ 'node_modules/.bin/.keep': '' })
  symlinkSync(installed(`.bin/${name}`), app.path(`node_modules/.bin/${name}`))
  return app
}

export function isAlive(pid) {
  try {
    process.kill(Number(pid), 0)
    // An orphan that has ended stays a zombie where nothing reaps it, as in many containers.
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(`/proc/${Number(pid)}/stat`, 'utf8'))
  } catch {
    return false
  }
}

export const eventually = (probe) => expect.poll(probe, { timeout: 20_000 })
