import '@prefresh/core'
import { flush } from '@prefresh/utils'
import { options } from 'preact'
import { createRefresh } from './refresh.js'

const prefresh = globalThis.__PREFRESH__
const registered = new WeakSet()
/** The version that has replaced each version of a component. */
const successors = new WeakMap()

// Prefresh replaces only the nodes that are rendered. Others may be rendered later, such as the `children` of a closed dialog.
const onVnode = options.vnode
options.vnode = (vnode) => {
  let { type } = vnode
  if (registered.has(type)) {
    Object.defineProperty(vnode, 'type', {
      get() {
        while (successors.has(type)) type = successors.get(type)
        return type
      },
      set(value) {
        type = value
      },
    })
  }
  onVnode?.(vnode)
}

/** Whether an error has cut short the rendering of a parent. That leaves a tree half built, which no update can repair. */
let isBroken = false
let lastError
// Preact calls this hook for each node that an error passes. It throws unless an error boundary takes the error.
const catchError = options.__e
options.__e = (...parameters) => {
  try {
    catchError(...parameters)
  } catch (error) {
    isBroken ||= error === lastError
    lastError = error
    throw error
  }
}

export const { registerComponent, acceptComponents } = createRefresh({
  isComponent: (value) => typeof value === 'function' && (registered.has(value) || Boolean(value.prototype?.render)),
  setSignature: (...signature) => prefresh.sign(...signature, 'begin'),
  registerType(type, id) {
    // A context is a function too. Its providers must be mounted again, since its new version has another id.
    if (typeof type !== 'function' || type.Provider === type) return
    registered.add(type)
    prefresh.register(type, id)
  },
  refresh() {
    if (isBroken) return false
    for (const [before, after] of prefresh.getPendingUpdates()) successors.set(before, after)
    flush()
    return true
  },
})
