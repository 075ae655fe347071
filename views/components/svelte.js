import * as svelte from 'svelte'

export default function mount(element, props, Component) {
  const instance = svelte.mount(Component, { target: element, props })
  return () => svelte.unmount(instance)
}
