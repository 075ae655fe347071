import '@prefresh/core'
import { flush } from '@prefresh/utils'
import { options } from 'preact'
import { createRefresh } from './refresh.js'

const prefresh = globalThis.__PREFRESH__
const registered = new WeakSet()
/** The version that has replaced each version of a component. */
const successors = new WeakMap()

// Prefresh redirects only from a version that has been rendered. An importer may hold one that has not.
const onVnode = options.vnode
options.vnode = (vnode) => {
  while (successors.has(vnode.type)) vnode.type = successors.get(vnode.type)
  onVnode?.(vnode)
}

/** Whether a component has thrown as it was mounted. Preact then leaves a tree half built, which no update can repair. */
let isBroken = false
// This is `_catchError`, by the name that it has in Preact's builds. It throws unless an error boundary takes the error.
const catchError = options.__e
options.__e = (error, vnode, oldVnode, info) => {
  try {
    catchError(error, vnode, oldVnode, info)
  } catch (uncaught) {
    isBroken ||= Boolean(oldVnode && !oldVnode.type)
    throw uncaught
  }
}

export const { registerComponent, acceptComponents } = createRefresh({
  isComponent: (value) => typeof value === 'function' && (registered.has(value) || Boolean(value.prototype?.render)),
  setSignature: (...signature) => prefresh.sign(...signature, 'begin'),
  registerType(type, id) {
    if (typeof type !== 'function') return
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
