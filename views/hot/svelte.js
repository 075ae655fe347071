// Svelte's compiler can write this itself, but rollup-plugin-svelte has no way to turn that on from outside.

/**
 * Returns what the component's module exports: a component that renders the newest version. Its code is what Svelte
 * compiles `<Latest {...props} />` to. `$` is the module's own import of Svelte's runtime.
 */
export function acceptComponent(hot, component, $) {
  const { data } = hot
  data.latest = component
  data.shown ??= $.state(component)
  data.wrapper ??= (anchor, props) => {
    const instance = {}
    const fragment = $.comment()
    let isMounted = false
    $.component(
      $.first_child(fragment),
      () => $.get(data.shown),
      (target, Latest) => {
        for (const name of Object.keys(instance)) delete instance[name]
        try {
          Object.defineProperties(instance, Object.getOwnPropertyDescriptors(Latest(target, props) ?? {}))
        } catch (error) {
          // The error also ends this wrapper, so only a parent can mount the component again.
          data.needsParent ||= !isMounted
          throw error
        }
      },
    )
    $.append(anchor, fragment)
    isMounted = true
    return instance
  }

  hot.accept((next) => {
    if (!next) return
    $.set(data.shown, data.latest)
    if (data.needsParent) hot.invalidate('it could not be mounted')
    else if (Object.keys(next).length > 1) hot.invalidate('it exports more than its component')
    data.needsParent = false
  })
  return data.wrapper
}
