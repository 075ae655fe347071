import { execFile } from 'node:child_process'
import { pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { developing } from './edited-modules.ts'
import { project } from './project.ts'

/** A project whose release Node can run. */
export function moduleApp(files, config = {}) {
  return project({ 'public/package.json': '{ "type": "module" }', ...files }, config && { compress: false, ...config })
}

/** Writes, runs a module entry in a new process, and returns what it passed to `log`. */
export async function runModule(app, name = 'app.js') {
  await app.write()
  return runFile(app.path(`public/assets/${app.file(name)}`))
}

/** The same for what the development server would send. It also returns the build's warnings. */
export async function runInDevelopment(app, name = 'app.js') {
  const { manifest, texts, errors, warnings } = await (await developing(app))()
  if (errors.length > 0) throw new Error(errors.join('\n'))
  const served = project({ 'package.json': '{ "type": "module" }', ...texts })
  return { logged: await runFile(served.path(manifest.assets[name].file)), warnings }
}

async function runFile(path) {
  const code = `const logged = []; globalThis.log = (value) => void logged.push(value)
    await import(${JSON.stringify(pathToFileURL(path))}); await globalThis.done; console.log(JSON.stringify(logged))`
  const { stdout } = await promisify(execFile)(process.execPath, ['--input-type=module', '--eval', code])
  return JSON.parse(stdout)
}
