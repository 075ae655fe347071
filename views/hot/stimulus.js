// Replaces Stimulus controllers by registering the new class under the identifiers of the old one. The build adds the calls
// of this module's functions to the app's code.

import { addAcceptor } from './runtime.js'

const noted = new Set()
/** What each run of a module has registered at its top level, by its `import.meta.hot`. */
const registeredBy = new WeakMap()

export function noteApplication(hot, application) {
  // Running the module again would start a second application.
  hot?.decline()
  noted.add(application)
  return application
}

/** Stands for a top-level `application.register(identifier, controller)`. */
export function register(hot, application, identifier, controller) {
  if (!applications().has(application)) return application.register(identifier, controller)
  registeredBy.set(hot, [...(registeredBy.get(hot) ?? []), { application, identifier }])
  // A module that registers many controllers runs again for an edit to one. The others keep their state.
  if (!registrationsOf(controller).some(isSameAs({ application, identifier })))
    application.register(identifier, controller)
}

/** A package that starts the application follows the convention of Stimulus's handbook, or stays unknown. */
function applications() {
  return new Set(window.Stimulus?.router ? [...noted, window.Stimulus] : noted)
}

function registrations() {
  return [...applications()].flatMap((application) =>
    application.router.modules.map(({ identifier, controllerConstructor }) => ({
      application,
      identifier,
      // Stimulus makes a subclass of each controller, for the properties of its targets and values.
      controller: Object.getPrototypeOf(controllerConstructor),
    })),
  )
}

function registrationsOf(value) {
  return registrations().filter(({ controller }) => controller === value)
}

function isSameAs({ application, identifier }) {
  return (other) => other.application === application && other.identifier === identifier
}

function replace(before, after, invalidate) {
  const names = Object.keys(before.exports)
  const hasSameExports = String(Object.keys(after.exports)) === String(names)
  if (!hasSameExports || names.some((name) => typeof after.exports[name] !== 'function')) return invalidate()
  for (const old of registeredBy.get(before.hot) ?? [])
    if (!registeredBy.get(after.hot)?.some(isSameAs(old))) old.application.unload(old.identifier)

  const changed = names.filter((name) => before.exports[name] !== after.exports[name])
  for (const name of changed) {
    for (const { application, identifier } of registrationsOf(before.exports[name])) {
      // `register` alone would leave the old class in place if the new one has a false `shouldLoad`.
      application.unload(identifier)
      application.register(identifier, after.exports[name])
    }
  }
  // Once the whole update is in place, a subclass that is left comes from an importer, which has to run again.
  queueMicrotask(() => {
    const extendsOld = ({ controller }) => changed.some((name) => controller.prototype instanceof before.exports[name])
    if (registrations().some(extendsOld)) invalidate()
  })
}

addAcceptor({
  claims({ exports, hot }) {
    const values = Object.values(exports)
    return (values.length > 0 || registeredBy.has(hot)) && values.every((value) => registrationsOf(value).length > 0)
  },
  replace,
  standsInForImporters: true,
})
