// The ES module of every page. It runs once, and Turbo then swaps the pages under it.
import '@hotwired/turbo'
import type { ControllerConstructor } from '@hotwired/stimulus'
import './modules/error-pages'
import { application } from './modules/stimulus'

const controllers = import.meta.glob<ControllerConstructor>('./**/*_controller.ts', {
  base: './controllers',
  eager: true,
  import: 'default',
})

// ./red_light_controller.ts becomes data-controller="red-light".
for (const [path, controller] of Object.entries(controllers)) {
  const name = path.slice(2, path.lastIndexOf('_controller'))
  application.register(name.replaceAll('/', '--').replaceAll('_', '-'), controller)
}
