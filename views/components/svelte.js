import { mount as mountComponent, unmount } from 'svelte'

export default function mount(element, props, Component) {
  const instance = mountComponent(Component, { target: element, props })
  return () => unmount(instance)
}
