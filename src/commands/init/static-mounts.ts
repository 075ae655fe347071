// Finds the places where an app serves folders by itself, since our server would answer in their place below its prefix.

import { posix, relative, resolve } from 'node:path'
import type { ESTree } from 'rolldown/utils'
import { withForwardSlashes } from '../../base/file-names.ts'
import type { AssetSetup } from './asset-setup.ts'
import type { Script, Scripts } from './static-code.ts'
import { Unknown, type Value, valueAt } from './static-values.ts'

/** Each is a list of places, as in `app.js:12`. */
export interface Mounts {
  /** These serve files below our prefix. */
  overlapping: string[]
  /** Only a run could tell the URL of these. */
  unclear: string[]
}

interface StaticMount {
  place: string
  /** The URL's path without a final slash, and the folder in the project. Either may be one that only a run could tell. */
  path: string | undefined
  folder: string | undefined
}

interface Written {
  path: Value
  folder: Value
}

const MAY_MOUNT = /static|directory|sirv/i
/** These take a folder, and are put at a path by the call around them. */
const MIDDLEWARE = /^(express\.static|serve-static|express-static-gzip|sirv|koa-static(-cache)?)$|\.serveStatic$/

export function findMounts(scripts: Scripts, { prefix, outDir }: AssetSetup): Mounts {
  const { survey } = scripts
  const overlaps = ({ path, folder }: StaticMount): boolean => {
    if (path === undefined) return false
    if (`${path}/`.startsWith(`${prefix}/`)) return true
    if (folder === undefined || !prefix.startsWith(`${path}/`)) return false
    const below = posix.join(folder, prefix.slice(path.length))
    return survey.has(below) && resolve(survey.root, below) !== outDir
  }
  const mounts = allMounts(scripts)
  const places = (list: StaticMount[]): string[] => [...new Set(list.map(({ place }) => place))]
  return {
    overlapping: places(mounts.filter(overlaps)),
    unclear: places(mounts.filter(({ path }) => path === undefined)),
  }
}

function allMounts(scripts: Scripts): StaticMount[] {
  const { survey } = scripts
  const files = survey.serverScripts().filter((file) => !/(^|[/.])(tests?|spec)[/.]/.test(file))
  return files.flatMap((file) => {
    const script = MAY_MOUNT.test(survey.read(file)) ? scripts.get(file) : undefined
    if (!script) return []
    return script.nodes.flatMap((node) =>
      mountsAt(node, script).map(({ path, folder }) => ({
        place: script.placeOf(node),
        // Without the wildcard of a route, as in /assets/* and /assets/{file*}.
        path: typeof path === 'string' ? posix.join('/', path).replace(/\/(\{.*|\*.*)?$/, '') : undefined,
        folder:
          typeof folder === 'string'
            ? withForwardSlashes(relative(survey.root, resolve(survey.root, folder)))
            : undefined,
      })),
    )
  })
}

function mountsAt(node: ESTree.Node, script: Script): Written[] {
  if (node.type === 'ObjectExpression') {
    // A route of hapi, for @hapi/inert.
    const route = node.properties.some((part) => 'key' in part && 'name' in part.key && part.key.name === 'handler')
    const value = route ? script.valueOf(node) : undefined
    const directory = valueAt(value, 'handler.directory')
    return directory ? [{ path: valueAt(value, 'path'), folder: valueAt(directory, 'path') }] : []
  }
  if (node.type !== 'CallExpression') return []
  const called = script.valueOf(node.callee)
  const name = called instanceof Unknown && !called.args ? (called.name ?? '') : ''
  const argument = (index: number): Value => node.arguments[index] && script.valueOf(node.arguments[index])
  const option = (options: Value, key: string): Value =>
    options instanceof Unknown ? options : (valueAt(options, key) ?? '/')

  if (MIDDLEWARE.test(name)) {
    const folder = valueAt(argument(0), 'root') ?? argument(0)
    return pathsAround(node, script).map((path) => ({ path: valueAt(argument(1), 'prefix') ?? path, folder }))
  }
  if (name.endsWith('.ServeStaticModule.forRoot'))
    return [{ path: option(argument(0), 'serveRoot'), folder: valueAt(argument(0), 'rootPath') }]
  const method = node.callee.type === 'MemberExpression' && 'name' in node.callee.property && node.callee.property.name
  if (method === 'useStaticAssets') {
    const folder = valueAt(argument(0), 'root') ?? argument(0)
    return [{ path: option(argument(0) instanceof Map ? argument(0) : argument(1), 'prefix'), folder }]
  }
  const plugin = method === 'register' ? argument(0) : undefined
  if (!(plugin instanceof Unknown && /^@?fastify[/-]static/.test(plugin.name ?? ''))) return []
  return [{ path: option(argument(1), 'prefix'), folder: valueAt(argument(1), 'root') }]
}

/** The paths in `app.use('/a', middleware)` and in Koa's `mount('/a', middleware)`. */
function pathsAround(middleware: ESTree.Node, script: Script): Value[] {
  const call = script.parentOf(middleware)
  if (call?.type !== 'CallExpression' || !call.arguments[0]) return [undefined]
  return call.arguments[0] === middleware ? ['/'] : [script.valueOf(call.arguments[0])].flat()
}
