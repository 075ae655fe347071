import { mkdirSync, symlinkSync } from 'node:fs'
import { dirname } from 'node:path'
import { project } from './project.ts'

/** Where each way of installing puts `@acme/admin`, and that package's own dependencies. */
const FOLDERS = {
  npm: ['node_modules/@acme/admin', 'node_modules/@acme/admin/node_modules'],
  pnpm: ['node_modules/.pnpm/admin@1/node_modules/@acme/admin', 'node_modules/.pnpm/admin@1/node_modules'],
  link: ['packages/admin', 'packages/admin/node_modules'],
}

export const LAYOUTS = Object.keys(FOLDERS)

/** An app that names `@acme/admin`. In `files` and in edits, a name that starts with `admin/` is a file of that package. */
export function appWithPackage(layout, files, config = {}) {
  const [folder, dependencies] = FOLDERS[layout]
  const place = (name) => name.replace(/^admin\/node_modules/, dependencies).replace(/^admin(?=\/)/, folder)
  const app = project({})
  const edit = (changes) =>
    app.edit(Object.fromEntries(Object.entries(changes).map(([name, text]) => [place(name), text])))
  edit({
    'assets.config.json': JSON.stringify({ packages: ['@acme/admin'], compress: false, ...config }, null, 2),
    'public/package.json': '{ "type": "module" }',
    'admin/package.json': '{ "name": "@acme/admin", "sideEffects": false }',
    ...files,
  })
  if (layout !== 'npm') {
    mkdirSync(dirname(app.path('node_modules/@acme/admin')), { recursive: true })
    symlinkSync(app.path(folder), app.path('node_modules/@acme/admin'), 'junction')
  }
  return { ...app, edit, names: () => Object.keys(app.manifest().assets) }
}
