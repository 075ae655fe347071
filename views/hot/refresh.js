// Which modules of React and Preact components can update by themselves.

import { passSignature } from './signatures.js'

const isPrimitive = (value) => Object(value) !== value

/**
 * Returns the two functions that the code of a module with components calls. All versions of a component have one id,
 * which is made of the module's name and the component's.
 */
export function createRefresh({ isComponent, setSignature, registerType, refresh }) {
  const ids = new WeakMap()

  function registerComponent(module, type, name) {
    if (isPrimitive(type) || ids.has(type)) return
    const id = `${module} ${name}`
    ids.set(type, id)
    passSignature(type, setSignature)
    registerType(type, id)
  }

  /** Importers keep the values that they have. That is right for a component, which leads to its newest version. */
  const isStillValid = (before, after) =>
    Object.is(before, after) || (isComponent(after) && ids.has(after) && ids.get(before) === ids.get(after))

  function acceptComponents(hot, module, exports) {
    // The transform does not register classes.
    for (const [key, value] of Object.entries(exports))
      if (isComponent(value)) registerComponent(module, value, `export ${key}`)
    // Any other function or object is new after each update. Running the module to find that out would repeat its side effects.
    const values = Object.values(exports)
    if (!values.some(isComponent) || !values.every((value) => isComponent(value) || isPrimitive(value))) return
    hot.accept((next) => {
      if (!next) return
      const changed = Object.keys(exports).find((key) => !isStillValid(exports[key], next[key]))
      if (changed) hot.invalidate(`its export "${changed}" is not a new version of the same component`)
      else if (!refresh()) hot.invalidate('its components cannot be updated in place')
    })
  }

  return { registerComponent, acceptComponents }
}
