import { type ChildProcess, fork } from 'node:child_process'
import { join, resolve } from 'node:path'
import { afterAll, describe, expect, onTestFailed, test } from 'vitest'
import { checkout } from '../../support/project.ts'
import { type Case, type Mode, writeProject } from './case.ts'
import { useVisits } from './visit.ts'

const MODES: Mode[] = ['development', 'production']

/** For a comparison: `vite`, or the folder of another built checkout. Each case must then simply work. */
const { BUILD_WITH } = process.env

/** Makes a test of each case in each mode. A case's name starts with that of its package. */
export function judge(cases: Record<string, Case>) {
  const problemsOf = useTools()

  describe.for(Object.keys(cases))('%s', (name) => {
    const source = cases[name]
    for (const mode of MODES) {
      const inVite = source.failsInVite?.[mode]
      const onlyHere = source.failsOnlyHere?.[mode]
      if (BUILD_WITH) {
        test(`works in ${mode}`, async () => {
          const tool = BUILD_WITH === 'vite' ? 'vite' : resolve(BUILD_WITH)
          const problems = await problemsOf(source, mode, tool)
          expect(problems, problems.join('\n')).toEqual([])
        })
      } else if (inVite) {
        test(`fails in ${mode}, as in Vite`, async () => {
          expect((await problemsOf(source, mode, 'vite')).join('\n')).toMatch(inVite)
          expect(await problemsOf(source, mode), 'It works here now, so remove `failsInVite`').not.toEqual([])
        })
      } else if (onlyHere) {
        test(`fails in ${mode}, unlike in Vite`, async () => {
          expect(await problemsOf(source, mode, 'vite')).toEqual([])
          expect((await problemsOf(source, mode)).join('\n')).toMatch(onlyHere)
        })
      } else {
        test(`works in ${mode}`, async () => {
          const here = await problemsOf(source, mode)
          if (here.length === 0) return
          const there = await problemsOf(source, mode, 'vite')
          const verdict = there.length ? `It fails in Vite too:\n${there.join('\n')}` : 'It works in Vite.'
          expect.fail(`${here.join('\n')}\n\n${verdict}`)
        })
      }
    }
  })
}

/** Gives a function that builds a case with a tool, opens its page, and returns all that went wrong. */
export function useTools() {
  const visit = useVisits()
  let server: ChildProcess | undefined
  afterAll(() => void server?.kill())

  function ask(job: object): Promise<{ url?: string; error?: string }> {
    if (!server?.connected || server.killed) server = fork(join(import.meta.dirname, 'server.js'), { execArgv: [] })
    const asked = server
    return new Promise((settle) => {
      asked.removeAllListeners('exit').removeAllListeners('message')
      asked.once('exit', (code, signal) => settle({ error: `The build's process ended with ${signal ?? code}` }))
      asked.once('message', settle).send(job)
    })
  }

  return async (source: Case, mode: Mode, tool = checkout, patience?: number): Promise<string[]> => {
    // The test may have run out of time, with a build that never ends.
    onTestFailed(() => void server?.kill('SIGKILL'))
    const { url, error } = await ask({ ...writeProject(source), mode, tool })
    if (!url) return [`build: ${error}`]
    let problems = await visit(url, source, patience)
    // Vite's server may find a dependency late, and then breaks off the first load to bundle it.
    if (tool === 'vite' && /^504|ERR_ABORTED/m.test(problems.join('\n'))) problems = await visit(url, source, patience)
    await ask({})
    return problems
  }
}
