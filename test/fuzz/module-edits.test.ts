import { expect, test } from 'vitest'
import { developing, FILES, fresh, PARTS, subject } from '../support/edited-modules.ts'
import { project } from '../support/project.ts'
import { seeded } from '../support/random.ts'

test('seeded edits each give what a fresh build gives', async () => {
  const random = seeded(Number(process.env.SEED ?? 1))
  const app = project({ ...FILES, ...subject() })
  const build = await developing(app)
  const choice = {}
  for (let step = 0; step < Number(process.env.STEPS ?? 60); step++) {
    expect(await build(), JSON.stringify(choice)).toEqual(await fresh(app))
    const [part, options] = Object.entries(PARTS)[random(Object.keys(PARTS).length)]
    choice[part] = options[random(options.length)]
    app.edit(subject(choice))
  }
})
