// Mounts an island again if its module does not accept itself, as a framework's component usually does.

import { addAcceptor } from './runtime.js'

/** Returns a `load` for the islands' element that gives the newest version of each island. */
export function replaceIslands(load, mountAgain) {
  /** The exports of each island that has been loaded, by its name. */
  const newest = new Map()
  const namesOf = ({ exports }) =>
    [...newest.keys()].filter((name) => exports.default && newest.get(name).default === exports.default)

  addAcceptor({
    claims: (module) => namesOf(module).length > 0,
    replace(before, after) {
      const names = namesOf(before)
      for (const name of names) newest.set(name, after.exports)
      for (const island of document.querySelectorAll('assets-island'))
        if (names.includes(island.getAttribute('name'))) mountAgain(island)
    },
  })

  return async (name, asIsland) => {
    const [component, framework] = await load(name, asIsland)
    if (!component) return [component, framework]
    if (!newest.has(name)) newest.set(name, component)
    return [newest.get(name), framework]
  }
}
