import { writeFileSync } from 'node:fs'
import { expect, test } from 'vitest'
import { raw } from '../support/http.ts'
import { deployed } from '../support/releases.ts'

const long = (version) => `${Array.from({ length: 500 }, (_, n) => n * n)} ${version}`
const deltasIn = (app) => app.tree().filter((name) => name.endsWith('.dcz'))

test('a delta goes only to a client that holds its dictionary and may read the reply', async () => {
  const app = deployed()
  await app.deploy(long(1))
  const dictionary = `:${Buffer.from(app.manifest().assets['app.js'].checksum, 'hex').toString('base64')}:`
  await app.deploy(long(2))
  await app.deploy(long(3))
  const { url } = await app.serve('production')
  for (const [headers, encoding] of [
    [{}, 'dcz'],
    [{ 'available-dictionary': `:${'A'.repeat(43)}=:` }, 'br'],
    [{ 'accept-encoding': '*' }, 'br'],
    [{ 'accept-encoding': 'br, dcz;q=0' }, 'br'],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'no-cors' }, 'br'],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'cors' }, 'br'],
    [{ 'sec-fetch-site': 'cross-site', 'sec-fetch-mode': 'cors', origin: 'https://a.test' }, 'dcz'],
  ]) {
    const reply = await raw(url, `/assets/${app.file('app.js')}`, {
      'accept-encoding': 'br, dcb, dcz',
      'available-dictionary': dictionary,
      ...headers,
    })
    expect([headers, reply.headers['content-encoding']]).toEqual([headers, encoding])
    expect(reply.headers).toMatchObject({
      vary: 'Accept-Encoding, Available-Dictionary',
      'use-as-dictionary': 'match="app-:hash.js"',
    })
  }
})

test('deltas leave the manifest alone, and verify, write and clean know them', async () => {
  const [app, fresh] = [deployed(), deployed()]
  await app.deploy(long(1))
  await app.deploy(long(2))
  await fresh.deploy(long(2))
  expect(app.manifest()).toEqual(fresh.manifest())
  const [delta] = deltasIn(app)
  writeFileSync(app.out(delta), 'x')
  expect((await app.verify()).faults).toEqual([{ file: delta, message: 'does not match its checksum' }])
  await app.write()
  expect([(await app.verify()).ok, deltasIn(app)]).toEqual([true, [delta]])

  // With its dictionary gone it cannot be made again, so it is dropped.
  await app.clean({ keep: 0, age: 0 })
  writeFileSync(app.out(delta), 'x')
  await app.write()
  expect([(await app.verify()).ok, deltasIn(app)]).toEqual([true, []])

  await app.deploy(long(3))
  await app.deploy(long(4))
  await app.clean({ keep: 0, age: 0 })
  expect(deltasIn(app).map((name) => name.startsWith(app.file('app.js')))).toEqual([true, true])
})

test.each([{ delta: false }, { compress: false }])('%j turns them off', async (config) => {
  const app = deployed({}, config)
  await app.deploy(long(1))
  await app.deploy(long(2))
  const { get } = await app.serve('production')
  expect([deltasIn(app), (await get(`/assets/${app.file('app.js')}`)).headers.get('use-as-dictionary')]).toEqual([
    [],
    null,
  ])
})

test('a delta that would be no smaller is not kept', async () => {
  const app = deployed({ 'assets/app.js': 'a()' })
  await app.write()
  await app.edit({ 'assets/app.js': 'b()' }).write()
  expect(deltasIn(app)).toEqual([])
})
