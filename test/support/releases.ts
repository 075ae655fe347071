import { hash } from 'node:crypto'
import { readFileSync } from 'node:fs'
import { clean, verify } from '../../src/index.ts'
import { project } from './project.ts'

export const script = (version) => `log(${JSON.stringify(`${'padding '.repeat(50)}${version}`)})`

const noise = Array.from({ length: 20 }, (_, index) => hash('sha512', String(index))).join('')
/** Hard to compress, so that a delta is the smallest way to send it. */
export const noisyScript = (version) => script(`${noise} ${version}`)

export const TOKEN = 'a-token-that-is-long-enough'

/** A project with the commands that work on its releases. */
export function deployed(files = {}, config?) {
  const app = project({ 'assets/app.js': script(1), 'assets/i/logo.png': 'png', ...files }, config)
  return Object.assign(app, {
    out: (name) => app.path(`public/assets/${name}`),
    log: () => JSON.parse(readFileSync(app.path('public/assets/releases.json'), 'utf8')),
    setLog: (log) => app.edit({ 'public/assets/releases.json': JSON.stringify(log) }),
    deploy: (version) => app.edit({ 'assets/app.js': script(version) }).write(),
    clean: (options?) => clean({ root: app.root, config: app.config, ...options }),
    verify: (options?) => verify({ root: app.root, config: app.config, ...options }),
  })
}
