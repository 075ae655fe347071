import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { expect, test } from 'vitest'
import { createAssets } from '../../helpers/index.ts'
import { createProgram } from '../../src/cli/program.ts'
import { checkout } from '../support/project.ts'

const read = (name) => readFileSync(join(checkout, name), 'utf8')

/** The dotted paths of all keys in a JSON Schema. */
function keysOf(schema, path = '') {
  const { properties = {}, anyOf = [], items, additionalProperties } = schema
  return [
    ...Object.entries(properties).flatMap(([key, inner]) => [path + key, ...keysOf(inner, `${path}${key}.`)]),
    ...[...anyOf, items ?? []].flat().flatMap((inner) => keysOf(inner, path)),
    ...(additionalProperties ? keysOf(additionalProperties, `${path}*.`) : []),
  ]
}

// Users' programs rely on each line. One may be added, and none may go.
test('the public surface', async () => {
  const lines = []
  for (const [path, target] of Object.entries(JSON.parse(read('package.json')).exports)) {
    lines.push(`path ${path}`)
    if (!target.types || !target.default) continue
    const types = [...read(target.types).matchAll(/^export (?:type )?\{([^}]*)\}/gm)].flatMap(([, list]) =>
      list.split(',').map((item) => item.trim().split(' ').at(-1)),
    )
    for (const name of [...Object.keys(await import(join(checkout, target.default))), ...types])
      lines.push(`export ${path} ${name}`)
  }
  for (const path of Object.keys(JSON.parse(read('runtime/package.json')).exports)) lines.push(`runtime path ${path}`)
  for (const name of Object.keys(createAssets({ version: 1, prefix: '', assets: {} }))) lines.push(`helper ${name}`)
  for (const command of createProgram().commands) {
    const flags = [
      ...command.registeredArguments.map((argument) => `<${argument.name()}>`),
      ...command.options.map(({ long }) => long),
    ]
    for (const flag of flags) lines.push(`command ${command.name()} ${flag}`)
  }
  for (const key of keysOf(JSON.parse(read('dist/schema.json')))) lines.push(`config ${key}`)
  const [shared] = /interface BucketOptions.*?interface SourceOptions.*?\n\}/s.exec(read('src/api/commands.ts'))
  const declared = shared + read('src/server/options.ts') + read('src/server/adapters/fastify/plugin.ts')
  for (const [options] of declared.matchAll(/interface \w+Options.*?\n\}/gs))
    for (const [, name] of options.matchAll(/^ {2}(\w+)\?:/gm)) lines.push(`option ${name}`)
  await expect(`${[...new Set(lines)].sort().join('\n')}\n`).toMatchFileSnapshot('../fixtures/surface.txt')
})
