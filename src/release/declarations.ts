import { mkdirSync, writeFileSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { ISLANDS, LOADER, WORKERS } from '../../helpers/manifest.ts'
import type { Build } from '../api/build.ts'
import { bytewise } from '../base/digest.ts'
import { AssetError } from '../base/errors.ts'
import type { Config } from '../config/resolve.ts'
import { readIfThere } from './manifest-file.ts'

const HEADER = '// Written by fastify-assets. Edits will be lost.'
const INTERNAL = ['_chunks/', WORKERS, ISLANDS, LOADER]

/** Writes the TypeScript declaration file that lists the build's asset names for the helpers. */
export function writeDeclarations({ root, types, locate }: Config, { manifest, origins }: Build): void {
  if (!types) return
  // In development, an entry's own module is a chunk that lies beside the entry.
  const isInternal = (name: string): boolean =>
    INTERNAL.some((start) => name.startsWith(start)) || (name.endsWith('.js') && origins.get(name)?.kind === 'chunk')
  const names = Object.keys(manifest.assets).filter((name) => !isInternal(name))
  const components = Object.keys(manifest.assets[LOADER]?.components ?? {})
  const declarations = packagesOf(root).map((name) =>
    [
      `import '${name}/helpers'`,
      '',
      `declare module '${name}/helpers' {`,
      ...interfaceOf('AssetNames', names),
      ...(components.length > 0 ? interfaceOf('ComponentNames', components) : []),
      '}',
      '',
    ].join('\n'),
  )
  const text = [HEADER, ...declarations].join('\n')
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

function interfaceOf(type: string, names: string[]): string[] {
  return [
    `  interface ${type} {`,
    ...names.toSorted(bytewise).map((name) => `    ${JSON.stringify(name)}: true`),
    '  }',
  ]
}

/** Each package has its own copy of the helpers' types. */
function packagesOf(root: string): string[] {
  const usesRuntime = readIfThere(join(root, 'package.json'))?.includes('"fastify-assets-runtime"')
  return usesRuntime ? ['fastify-assets', 'fastify-assets-runtime'] : ['fastify-assets']
}
