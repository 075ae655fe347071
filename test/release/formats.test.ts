import { cpSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { checkout } from '../support/project.ts'
import { deployed } from '../support/releases.ts'

// Two releases as version 1 wrote them. Users have such folders, so this one is never written anew.
const stored = join(checkout, 'test/fixtures/version-1')

test('a stored version-1 folder is verified, served, added to and cleaned', async () => {
  const app = deployed()
  cpSync(stored, app.out(''), { recursive: true })
  const { releases } = app.log()
  expect((await app.verify()).faults).toEqual([])

  const { get, server } = await app.serve('production', { written: true })
  for (const file of releases.flatMap(({ files }) => Object.keys(files)))
    expect((await get(`/assets/${file}`)).status).toBe(200)
  expect(server.assets.forPage().scriptTag('main')).toMatch(/stylesheet.*importmap.*type="module"/s)
  expect(server.assets.imageTag('dot.svg')).toContain('width="7"')

  await app.write()
  expect(app.log().releases.slice(0, 2)).toMatchObject(releases)
  await app.clean({ all: true })
  expect(app.tree()).toEqual([])
})
