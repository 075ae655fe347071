import { execFile } from 'node:child_process'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { project } from './project.ts'

/** A project whose release Node can run. */
export function moduleApp(files, config = {}) {
  return project({ 'public/package.json': '{ "type": "module" }', ...files }, config && { compress: false, ...config })
}

/** Writes, runs a module entry in a new process, and returns what it passed to `log`. */
export async function runModule(app, name = 'app.js') {
  await app.write()
  const url = JSON.stringify(pathToFileURL(app.path(`public/assets/${app.file(name)}`)))
  const code = `const logged = []; globalThis.log = (value) => void logged.push(value)
    await import(${url}); console.log(JSON.stringify(logged))`
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code])
  return JSON.parse(stdout)
}
