import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { Eta } from 'eta'
import { launch } from './apps.ts'
import { checkout } from './project.ts'

/** The code blocks from a heading of a page in docs/ to the next heading. Without `heading`, those below the title. */
export function blocksOf(doc, heading?) {
  const text = readFileSync(join(checkout, 'docs', doc), 'utf8')
  const sections = text.split(/^#{2,} /m)
  const section = heading ? sections.find((text) => text.startsWith(`${heading}\n`)) : sections[0]
  if (section === undefined) throw new Error(`${doc} has no section "${heading}"`)
  return [...section.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code)
}

/** The blocks whose first line is a comment that names a file, by that name and without that line. */
export function filesOf(doc, heading?) {
  const named = blocksOf(doc, heading).map((code) =>
    /^(?:\/\/|\/\*|<!--|#) (\S*\.\w+)(?: \*\/| -->)?\n(.*)/s.exec(code),
  )
  return Object.fromEntries(named.filter(Boolean).map(([, name, code]) => [name, code]))
}

/** Runs a guide's server as its reader would, and returns the URL that it prints. */
export async function startServer(folder, mode, entry = 'server.mjs') {
  return (await launch(folder, [process.execPath, entry], { NODE_ENV: mode })).url
}

/** Serves a project whose page is its `views/home.eta`. */
export function serveView(app, mode, options = {}) {
  const view = readFileSync(app.path('views/home.eta'), 'utf8')
  return app.serve(mode, { page: (assets) => new Eta({ useWith: true }).renderString(view, { assets }), ...options })
}

export const styleOf = (page, selector, property) =>
  page.locator(selector).evaluate((element, name) => getComputedStyle(element).getPropertyValue(name), property)

/** The width of an image's file. Rejects if it does not load. */
export const loadedWidth = (page, selector) =>
  page.locator(selector).evaluate((image) => image.decode().then(() => image.naturalWidth))

/** The colour in the guides' stylesheets. */
export const BRAND = 'rgb(103, 65, 217)'
export const LOGO =
  '<svg xmlns="http://www.w3.org/2000/svg" width="24" height="24"><!-- a note --><path d="M0 0h9v9z"/></svg>'
