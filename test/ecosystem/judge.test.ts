// The cases prove something only if a page that is broken fails.
import { once } from 'node:events'
import { createServer } from 'node:http'
import { expect, onTestFinished, test } from 'vitest'
import { checkout } from '../support/project.ts'
import { useTools } from './support/judge.ts'

const problemsOf = useTools()
const problemsOfScript = async (js, files = {}) =>
  (await problemsOf({ js: `${js}; export {}`, files, is: 42 }, 'production')).join('\n')

test('a wrong result is a problem', async () => {
  const problems = await problemsOf({ js: 'window.result = 41', is: 42 }, 'production', checkout, 0)
  expect(problems).toEqual(['window.result is 41, not 42'])
})

test('an uncaught error is a problem, although the result is right', async () => {
  expect(await problemsOfScript(`window.result = 42; throw new Error('late')`)).toBe('uncaught: late')
})

test('a missing file is a problem, although the result is right', async () => {
  expect(await problemsOfScript(`fetch('/gone'); window.result = 42`)).toMatch(/404: .*\/gone/)
})

test('a request for another origin is a problem, and does not arrive', async () => {
  let connections = 0
  const other = createServer((_request, response) => response.end()).on('connection', () => connections++)
  await once(other.listen(0, '127.0.0.1'), 'listening')
  onTestFinished(() => void other.close())
  const url = `http://127.0.0.1:${other.address().port}/`

  const problems = await problemsOfScript(
    `await fetch('${url}', { mode: 'no-cors' }).catch(() => {}); window.result = 42`,
  )
  expect(problems).toContain(`failed: ${url}`)
  expect(connections).toBe(0)
})

test('a build that ends its process does not fail the next one', async () => {
  const crashing = { '../assets.config.mjs': 'process.exit(3)' }
  expect(await problemsOfScript('', crashing)).toBe("build: The build's process ended with 3")
  expect(await problemsOfScript('window.result = 42')).toBe('')
})
