import { createApp } from 'vue'

export default function mount(element, props, Component) {
  const app = createApp(Component, props)
  app.mount(element)
  return () => app.unmount()
}
