import { createElement } from 'react'
import { createRoot } from 'react-dom/client'

export default function mount(element, props, Component) {
  const root = createRoot(element)
  root.render(createElement(Component, props))
  return () => root.unmount()
}
