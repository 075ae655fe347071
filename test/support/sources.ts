import { list } from '../../src/commands/list.ts'
import { project } from './project.ts'

/** Scripts that log their own base name, so that running a bundle shows its order. */
export function scripts(...paths) {
  return Object.fromEntries(paths.map((path) => [path, `log(${JSON.stringify(path.match(/([^/]+)\.\w+$/)[1])})\n`]))
}

/** Stylesheets with one rule each. */
export function sheets(...paths) {
  return Object.fromEntries(paths.map((path, index) => [path, `.rule-${index} { top: ${index}px }\n`]))
}

/** The files of a bundle in development, in order, without the leading `assets/`. */
export async function sourcesOf({ root, config }, name) {
  const [{ sources }] = (await list({ root, config }, name)).assets
  return sources.filter(({ included }) => !included).map(({ file }) => file.replace(/^assets\//, ''))
}

/** A project with one bundle, `app.js`. */
export function bundling(bundle, files, config = {}) {
  return project(files, { bundles: { 'app.js': bundle }, ...config })
}
