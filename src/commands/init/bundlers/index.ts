// Finds the config of the bundler that an app uses today, and reads it.

import { posix } from 'node:path'
import { toList } from '../../../base/lists.ts'
import type { PackageJson } from '../package-json.ts'
import type { Scripts } from '../static-code.ts'
import { type Fields, Unknown, type Value, valueAt } from '../static-values.ts'
import type { Survey } from '../survey.ts'
import { Reading } from './reading.ts'
import { readVite } from './vite.ts'
import { readWebpack } from './webpack.ts'

export interface BundlerSetup {
  name: 'webpack' | 'Vite'
  file: string
  reading: Reading
  /** The scripts of package.json and the server's files that start it. */
  starters: string[]
}

const CONFIG = /^((config|webpack)\/)?(webpack|vite)(\.[\w-]+)*\.[cm]?[jt]s$/
const MIDDLEWARE =
  /(from|require\(|import\()\s*['"](vite|vite-express|@fastify\/vite|(koa-)?webpack-dev-middleware)['"]/
const PRODUCTION: [string, Value][] = [
  ['mode', 'production'],
  ['command', 'build'],
  ['production', true],
  ['isSsrBuild', false],
]

export function findBundler(scripts: Scripts, packageJson: PackageJson): BundlerSetup | undefined {
  const file = findConfig(scripts.survey.files, packageJson)
  if (file === undefined) return undefined
  const name = posix.basename(file).startsWith('vite') ? 'Vite' : 'webpack'
  const reading = new Reading(scripts.survey)
  const script = scripts.get(file)
  if (!script) reading.notCarried.add('everything: the file has a syntax error')
  for (const config of toList(called(script?.exported()))) {
    const fields = called(config)
    if (!(fields instanceof Map)) reading.skip('everything', [fields])
    else if (buildsServer(fields)) reading.notCarried.add("the build of the server's code")
    else (name === 'Vite' ? readVite : readWebpack)(fields, reading)
  }
  return { name, file, reading, starters: startersOf(scripts.survey, packageJson) }
}

function startersOf(survey: Survey, packageJson: PackageJson): string[] {
  const commands = Object.entries(packageJson.fields.scripts ?? {})
  const names = commands.filter(([, command]) => /(^|\s)(vite|webpack(-cli|-dev-server)?)(\s|$)/.test(String(command)))
  const files = survey.serverScripts().filter((file) => !CONFIG.test(file) && MIDDLEWARE.test(survey.read(file)))
  return [...names.map(([name]) => `the script "${name}"`), ...files]
}

/** Of several configs, it takes the one that is for the browser and for production, and that package.json's scripts name. */
function findConfig(files: string[], packageJson: PackageJson): string | undefined {
  const commands = JSON.stringify(packageJson.fields.scripts ?? {})
  const rank = (file: string): number =>
    (/\b(server|ssr|dev|development|test)\./.test(file) ? -4 : 0) +
    (commands.includes(file) ? 2 : 0) +
    (/\bprod(uction)?\./.test(file) ? 2 : 0) +
    (/^\w+\.config\.\w+$/.test(file) ? 1 : 0)
  return files.filter((file) => CONFIG.test(file)).sort((a, b) => rank(b) - rank(a))[0]
}

/** A config may be a function of the mode. */
function called(config: Value): Value {
  if (!(config instanceof Unknown)) return config
  return config.call?.([new Map(PRODUCTION), new Map(PRODUCTION)]) ?? config
}

function buildsServer(config: Fields): boolean {
  return /^(async-)?node/.test(String(config.get('target'))) || Boolean(valueAt(config, 'build.ssr'))
}
