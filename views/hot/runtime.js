// Replaces modules in an open page. In development each entry and each of the app's modules imports this first.

import './react-hook.js'
import { ModuleGraph } from './graph.js'
import { Instance } from './instance.js'
import { addMissingSheets } from './sheets.js'
import { Updater } from './updater.js'

const base = new URL('../..', import.meta.url).href
const key = Symbol.for(`fastify-assets hot ${base}`)
globalThis[key] ??= {}
/** Shared with the live-reload client, which sets `changes`, `edits` and `reload`. */
const channel = globalThis[key]
const graph = new ModuleGraph()
const updater = new Updater(base, graph, channel)

channel.knows = (file) => graph.knows(file)
channel.emit = (event, payload) => graph.emit(event, payload)
channel.onChanges = () => updater.schedule()

/** A module calls this before its own code, and gets its `import.meta.hot`. */
export function register(url, links) {
  const instance = new Instance(base, url, links)
  const module = graph.add(instance)
  // The module may have changed while it was on its way.
  if (channel.changes?.modules[module.file] > module.count) updater.schedule()
  instance.hot = instance.context(module.data, (message) => updater.invalidate(module, message))
  return instance.hot
}

/** An entry calls this once its modules have run. */
export function start(imports) {
  graph.addEntry(imports)
  // The component loader knows a component's stylesheets only as they were when the page was loaded.
  if (channel.edits > 0) addMissingSheets(base, graph.sheetsOf(imports), channel.reload)
}

/** Stands for `import()`. The file names the target's current URL, so it is fetched anew after each change. */
export async function load(file) {
  // Until the first change it has its plain URL, which a service worker may have cached.
  const query = updater.epoch > 0 ? `?n=${updater.epoch}` : ''
  try {
    return await (await import(base + file + query)).default()
  } catch (error) {
    // The browser remembers which modules failed, and never runs them again.
    updater.hasFailedImport = true
    throw error
  }
}

/**
 * Adds a way to replace modules that do not accept themselves. A version of a module is `{ exports, hot }`, and an acceptor has:
 *
 * - `claims(version)`: whether it can replace this version;
 * - `replace(before, after, invalidate)`: puts the new version in place, or passes the update on with `invalidate`;
 * - `standsInForImporters`: true if the importers need not run again, because they only handed the exports to the acceptor.
 */
export function addAcceptor(acceptor) {
  updater.acceptors.push(acceptor)
}
