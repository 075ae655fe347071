import { h, render } from 'preact'

export default function mount(element, props, Component) {
  render(h(Component, props), element)
  return () => render(null, element)
}
