// Hands a Vue component's updates to Vue's own runtime, which its development build has.

/**
 * Returns what the component's module exports. That is always the first definition, which Vue keeps up to date, so an
 * importer never holds an old one.
 *
 * `vue` is the module's own import of Vue. `script` describes all that the state of an instance was made from: a `digest` of the sources, and a function that
 * returns the values that they import, by name. `exposed` lists the imports that the template can use.
 */
export function acceptComponent(hot, component, vue, id, script) {
  const runtime = globalThis.__VUE_HMR_RUNTIME__
  if (!runtime) return component
  component.__hmrId = id
  hot.data.caches ??= new Set()
  beforeSetup(vue, component, ({ config, propsCache, emitsCache, optionsCache }) => {
    // Without a handler, Vue's development build throws an error on and leaves the tree half mounted, which no update can
    // repair. With one it goes on, as it does in production.
    config.errorHandler ??= (error) => reportError(error)
    for (const cache of [propsCache, emitsCache, optionsCache]) hot.data.caches.add(cache)
  })
  runtime.createRecord(id, component)
  // An element gets its scope only when it is created.
  const shape = String([script.digest, component.__scopeId, Object.keys(component.__cssModules ?? {})])
  hot.data.latest = { component, shape, ...script }
  hot.data.mounted ??= hot.data.latest
  hot.data.definition ??= component

  hot.accept((next) => {
    if (!next) return
    const { definition, mounted, latest } = hot.data
    if (canKeepState(mounted, latest)) {
      updateClassNames(definition, latest.component)
      runtime.rerender(id, latest.component.render)
      return
    }
    hot.data.mounted = latest
    // Vue clears these only in the apps that show the component at the moment.
    for (const cache of hot.data.caches) cache?.delete(definition)
    runtime.reload(id, latest.component)
    if (Object.keys(next).length > 1) hot.invalidate('it exports more than its component')
  })
  return hot.data.definition
}

/** Calls `listener` with the context of the app, each time that the component is set up. */
function beforeSetup({ getCurrentInstance }, component, listener) {
  // A proxy, because Vue reads how many parameters the function has.
  component.setup = new Proxy(component.setup ?? (() => {}), {
    apply(...call) {
      const instance = getCurrentInstance()
      if (instance) listener(instance.appContext)
      return Reflect.apply(...call)
    },
  })
}

function canKeepState(before, after) {
  if (before.shape !== after.shape || !after.exposed.every((name) => before.exposed.includes(name))) return false
  const imports = before.imports()
  return Object.entries(after.imports()).every(([name, value]) => Object.is(imports[name], value))
}

/** In place, since `useCssModule()` has returned these objects, and an app's root has a copy of the definition. */
function updateClassNames(definition, component) {
  for (const [module, names] of Object.entries(definition.__cssModules ?? {})) {
    const latest = { ...component.__cssModules[module] }
    for (const name of Object.keys(names)) delete names[name]
    Object.assign(names, latest)
  }
}
