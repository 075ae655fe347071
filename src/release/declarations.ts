import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname } from 'node:path'
import type { Build } from '../api/build.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import type { Config } from '../config/resolve.ts'
import { readIfThere } from './manifest-file.ts'

const HEADER = '// Written by fastify-assets. Edits will be lost.'

/** Writes the TypeScript declaration file that lists the build's asset names for the helpers. */
export function writeDeclarations({ types, locate }: Config, { manifest }: Build): void {
  if (!types) return
  const names = Object.keys(manifest.assets).filter((name) => !/^_(chunks|workers)\//.test(name))
  const text = [
    HEADER,
    "import 'fastify-assets/helpers'",
    '',
    "declare module 'fastify-assets/helpers' {",
    '  interface AssetNames {',
    ...names.sort(bytewise).map((name) => `    ${JSON.stringify(name)}: true`),
    '  }',
    '}',
    '',
  ].join('\n')
  const earlier = readIfThere(types)?.toString().replaceAll('\r\n', '\n')
  if (earlier?.trim() && !earlier.includes(HEADER)) {
    throw new AssetError(`${types} holds something else`, {
      location: locate(['types']),
      hint: 'Give "types" a file of its own.',
    })
  }
  if (earlier === text) return
  mkdirSync(dirname(types), { recursive: true })
  writeFileSync(types, text)
}
