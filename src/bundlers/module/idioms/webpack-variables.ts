import type { ESTree } from 'rolldown/utils'
import { isUseStrict } from '../../script/scope.ts'
import { keyOf } from '../../script/values.ts'
import { callOf, type FreeName, isCaught, isConditional, isInFunction, memberOf, type NodePath } from './free-names.ts'
import { FOR_FILES, USE_GLOB } from './import-meta.ts'
import type { SourceModule } from './source-module.ts'
import { hasModuleSyntax } from './syntax.ts'

const USE_IMPORT = `Write "import('./file.js').then(…)", which loads the file as a chunk of its own.`
const REMOVE = "Remove it: it belongs to webpack's runtime."

/** What to write for each name that only webpack has. */
const OF_WEBPACK: Record<string, string> = {
  __webpack_public_path__:
    'Remove an assignment: chunks and files load from where the script did, which "prefix" and "host" in the config decide. To read that URL, write "import.meta.env.BASE_URL".',
  __webpack_base_uri__: 'Remove it: URLs start at the script\'s own, "import.meta.url".',
  __webpack_nonce__: "Remove it: the tag helpers write the response's nonce.",
  __webpack_hash__: 'Pass "assets.release()" from the view to the script, as in a data attribute.',
  __webpack_require__: 'Write "import" or "require", with the name of a file.',
  __webpack_chunk_load__: USE_IMPORT,
  __webpack_init_sharing__: 'There is no Module Federation. Share a package through "external" and the import map.',
  __resourceQuery: 'Export a function, and pass it what the query held.',
  __system_context__: REMOVE,
  'require.context': USE_GLOB,
  'require.ensure': USE_IMPORT,
  'require.include': 'Remove it: what chunks share goes into a common chunk anyway.',
  'require.resolveWeak': `Modules have no ids. ${USE_IMPORT}`,
  'module.hot': 'Write "import.meta.hot?.accept()", which production leaves out.',
}

/** These are for Node, so a file that the server shares may have them in a function that no page calls. */
const OF_NODE: Record<string, string> = {
  __dirname: FOR_FILES,
  __filename: FOR_FILES,
  __non_webpack_require__: `For a loader that the page has, write "window.require".`,
  'require.resolve': `Modules have no ids. ${FOR_FILES}`,
  'require.cache': 'A module runs once. Export a function for what has to run again.',
  module: 'Write "import.meta.url" for a value that tells this module from others.',
}

/** Reports what webpack would have filled in, and a browser lacks. Code that tests for such a name is left to do so. */
export function checkWebpackVariables(module: SourceModule): void {
  const { free, program } = module
  const tested = new Set(free.filter(isTypeof).map(({ node }) => node.name))
  const hasExports = program.body.some(
    (node) => node.type.startsWith('Export') && Reflect.get(node, 'exportKind') !== 'type',
  )
  const hot = free.flatMap((name) => (spelled(name) === 'module.hot' && memberOf(name)) || [])

  // `if (require.ensure)` and `typeof __webpack_require__` ask whether webpack has built the file.
  const asksForWebpack = free.some((name) => {
    const member = memberOf(name)
    if (member) return /^require\./.test(spelled(name)) && spelled(name) in OF_WEBPACK && !callOf(member)
    return isTypeof(name) && name.node.name.includes('webpack')
  })

  for (const name of free) {
    const member = memberOf(name)
    const written = spelled(name)
    if (asksForWebpack && name.node.name !== 'module' && isConditional(name)) continue
    if (written === 'module.hot' && member) {
      // CommonJS has a `module` without `hot`. An ES module has none, so even the test would throw.
      if (hasModuleSyntax(program)) module.text.update(member.node.start, member.node.end, 'undefined')
      if (hot.every((use) => memberOf(use)?.node.optional === false)) report(module, written, member)
    } else if (name.node.name === 'require') {
      if (member && (callOf(member) || memberOf(member))) report(module, written, member)
    } else if (name.node.name === 'module') {
      if (!hasExports || tested.has('module') || written === 'module.exports') continue
      // The first half of `module && module.hot`.
      if (name.parent?.node.type === 'LogicalExpression' && hot.length > 0)
        module.text.update(name.node.start, name.node.end, 'undefined')
      else report(module, 'module', name)
    } else if (!tested.has(written)) report(module, written, name)
  }
}

/** `module` and `require` come with the member that is read of them. */
function spelled(name: FreeName): string {
  const member = /^(module|require)$/.test(name.node.name) ? memberOf(name)?.node : undefined
  return member ? `${name.node.name}.${keyOf(member.property, member.computed)}` : name.node.name
}

function isTypeof({ parent }: NodePath): boolean {
  return parent?.node.type === 'UnaryExpression' && parent.node.operator === 'typeof'
}

/** It is an error unless the page may well run without reaching it. */
function report(module: SourceModule, name: string, path: NodePath): void {
  const hint = OF_WEBPACK[name] ?? OF_NODE[name] ?? (name.startsWith('__webpack_') ? REMOVE : undefined)
  const defined = Object.keys(module.step.project.config.define)
  if (!hint || isCaught(path) || defined.some((key) => `${key}.`.startsWith(`${name}.`))) return
  const message = name === 'module' ? 'an ES module has no variable "module"' : `there is no ${name}`
  // These load the app's own code, so a branch that has one is meant to run.
  const loadsCode = !module.isPackaged && (name === 'require.context' || name === 'require.ensure')
  const mayBeSkipped =
    (isConditional(path) && !loadsCode) || ((module.isPackaged || name in OF_NODE) && isInFunction(path))
  if (mayBeSkipped || makesGlobal(module, path)) module.warn(message, hint, path.node)
  else if (module.isPackaged)
    module.warnInPackage(message, "This file needs webpack. Import another of the package's builds.", path.node)
  else module.error(message, hint, path.node)
}

/** In sloppy mode, assigning to an undeclared name does not throw. */
function makesGlobal({ program, path }: SourceModule, { node, parent }: NodePath): boolean {
  const body: ESTree.Node[] = program.body
  const isSloppy = /\.c?js$/.test(path) && !hasModuleSyntax(program) && !body.some(isUseStrict)
  return isSloppy && parent?.node.type === 'AssignmentExpression' && parent.node.left === node
}
