import type { Plugin } from 'rolldown'
import { ISLAND_ELEMENT } from '../../../../../helpers/manifest.ts'
import { escapeRegExp } from '../../../../base/patterns.ts'
import { ENTRY } from '../../ids.ts'
import { RUNTIME_FILES } from '../runtime.ts'

/** Gives the islands' element the function that it calls if it has `import.meta.hot`. */
export function islandElement(): Plugin {
  const statement = `import { replaceIslands } from ${JSON.stringify(`${RUNTIME_FILES}island.js`)}`
  return {
    name: 'assets:hot-islands',
    transform: {
      filter: { id: new RegExp(`^${escapeRegExp(ENTRY + ISLAND_ELEMENT)}$`) },
      handler: (code) => ({ code: code + statement, map: null }),
    },
  }
}
