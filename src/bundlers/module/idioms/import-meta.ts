import type { ESTree } from 'rolldown/utils'
import { didYouMean } from '../../../../helpers/nearest.ts'
import { address } from '../../../../helpers/urls.ts'
import { hostOf } from '../../../core/compilation.ts'
import type { Step } from '../../../core/step.ts'
import { publicEnv } from '../../../files/public-env.ts'
import { SCRIPT_URL } from '../files/urls.ts'
import type { SourceModule } from './source-module.ts'
import { dottedName, unwrap } from './syntax.ts'

/** The module that stands for `import.meta.env` as a whole. */
export const ENV = '\0env'

const KNOWN = ['url', 'resolve', 'env', 'glob']
// Other tools set these while developing or testing, and code tests for them.
const ABSENT = ['hot', 'webpackHot', 'vitest']
const EMITTED_FILE = /^ROLL(UP|DOWN)_FILE_URL_/
export const FOR_FILES = 'Write "new URL(\'./file.png\', import.meta.url)" for a file beside this one.'
export const USE_GLOB = `Write "import.meta.glob('./folder/**/*.js', { eager: true })". It gives an object of modules by path.`
const INSTEAD: Record<string, string> = {
  dirname: FOR_FILES,
  filename: FOR_FILES,
  globEager: USE_GLOB,
  webpackContext: USE_GLOB,
}

/** The members of `import.meta.env`, as code. A `define` wins over a variable of the same name. */
export function envMembers(step: Step): Map<string, string> {
  const { mode, compilation, project, tracker } = step
  tracker.add({ kind: 'publicEnv' })
  tracker.add({ kind: 'url', name: '' })
  const values = {
    ...publicEnv(compilation.project, mode),
    BASE_URL: address('', project.config.prefix, hostOf(compilation)).url,
    DEV: mode === 'development',
    MODE: mode,
    PROD: mode === 'production',
    SSR: false,
  }
  const members = new Map(Object.entries(values).map(([name, value]) => [name, JSON.stringify(value)]))
  for (const [key, code] of Object.entries(project.config.define)) {
    const name = /^import\.meta\.env\.([^.]+)$/.exec(key)?.[1]
    if (name) members.set(name, code)
  }
  return members
}

/** Fills in `import.meta`, and refuses the idioms of other tools that would fail in the browser. */
export function rewriteImportMeta(module: SourceModule): void {
  const { step, text } = module
  const { define } = step.project.config
  let members: Map<string, string> | undefined
  // Parents are visited first. They mark a child as `done` if they replaced it, and as `assigned` if they write to it.
  const done = new Set<ESTree.Node>()
  const assigned = new Set<ESTree.Node>()
  const replace = ({ start, end }: ESTree.Node, code: string): void => void text.update(start, end, code)

  const onVariable = (node: ESTree.MemberExpression, name: string): void => {
    members ??= envMembers(step)
    if (!members.has(name)) warnOfVariable(module, node, name)
    replace(node, members.get(name) ?? 'undefined')
    done.add(unwrap(node.object))
  }
  const onMeta = (node: ESTree.MemberExpression, name: string): void => {
    // What stands in for a member is an import, which cannot be assigned to.
    if (assigned.has(node)) return
    if (name === 'env') replace(node, module.addImport('default', ENV))
    else if (name === 'url' && module.isClassic) replace(node, module.addImport('default', SCRIPT_URL))
    else if (ABSENT.includes(name)) replace(node, 'undefined')
    else if (!KNOWN.includes(name) && !EMITTED_FILE.test(name)) {
      const hint =
        INSTEAD[name] ?? (didYouMean(name, KNOWN) || `It has ${KNOWN.join(', ')}. For a constant, use "define".`)
      module.error(`there is no import.meta.${name}`, hint, node)
    }
  }
  module.visit({
    AssignmentExpression: ({ left }) => void assigned.add(unwrap(left)),
    UpdateExpression: ({ argument }) => void assigned.add(unwrap(argument)),
    UnaryExpression({ operator, argument }) {
      if (operator === 'delete') assigned.add(unwrap(argument))
    },
    MemberExpression(node) {
      const name = dottedName(node)
      const isDefined = Object.hasOwn(define, name)
      if (isDefined) done.add(unwrap(node.object))
      if (isDefined || done.has(node)) return
      const [, variable] = /^import\.meta\.env\.([^.]+)$/.exec(name) ?? []
      const [, property] = /^import\.meta\.([^.]+)$/.exec(name) ?? []
      if (variable && !assigned.has(node) && !Object.hasOwn(define, 'import.meta.env')) onVariable(node, variable)
      else if (property) onMeta(node, property)
      else if (/^process\.env\.(?!NODE_ENV$)\w+$/.test(name)) warnOfProcess(module, node, name)
    },
    VariableDeclarator({ id, init }) {
      // `const { env } = import.meta` would read the browser's object, which has none.
      const takesEnv =
        id.type === 'ObjectPattern' && id.properties.some((part) => 'key' in part && dottedName(part.key) === 'env')
      if (init && takesEnv && dottedName(init) === 'import.meta')
        replace(
          init,
          `{url:${module.isClassic ? module.addImport('default', SCRIPT_URL) : 'import.meta.url'},env:${module.addImport('default', ENV)}}`,
        )
    },
  })
}

/** A public variable that is not set may be optional. One with another prefix can never be set. */
function warnOfVariable({ step, warn }: SourceModule, node: ESTree.Node, name: string): void {
  const { envPrefix } = step.project.config
  if (envPrefix.some((prefix) => name.startsWith(prefix)) || !/^[A-Z]/.test(name)) return
  const hint = name.startsWith('VITE_')
    ? `Set "envPrefix: 'VITE_'" in the config.`
    : `Only variables that start with ${envPrefix.join(' or ')} reach the browser. Rename it, if it is no secret.`
  warn(`import.meta.env.${name} is always undefined`, hint, node)
}

function warnOfProcess({ step, text, warn }: SourceModule, node: ESTree.Node, name: string): void {
  const { define, envPrefix } = step.project.config
  const isProvided = /\b(typeof|import|const|let|var)\s+process\b/.test(text.original)
  if (isProvided || Object.hasOwn(define, 'process.env') || Object.hasOwn(define, 'process')) return
  const hint = `Write "import.meta.env.${envPrefix[0] ?? ''}NAME", and set that variable. Or give ${name} a value under "define" in the config.`
  warn(`${name} is undefined in a browser`, hint, node)
}
