import { existsSync } from 'node:fs'
import { dirname, relative, resolve, sep } from 'node:path'
import { isInside, withForwardSlashes } from '../../base/file-names.ts'
import { packageFolder } from '../../base/shipped.ts'
import { PackageJson } from './package-json.ts'

/** Where a project gets one of our packages from. */
export interface Origin {
  /** For package.json. */
  specifier: string
  kind: 'file' | 'folder' | 'git' | 'other'
  /** Of a file or folder, relative to the project. */
  path?: string
  isOutsideProject?: boolean
}

const NAME = 'fastify-assets'
export const RUNTIME = 'fastify-assets-runtime'
const GIT = /^(git(\+\w+)?|github|gitlab|bitbucket):|^git@|\.git(#|$)/

/**
 * Finds the file or URL that this copy was installed from. npx and `pnpm dlx` install into a folder of their own, whose
 * package.json says so. Failing that, it is this copy's folder: a version range would fetch whatever has our name on the
 * registry.
 */
export function findOrigin(root: string, project: PackageJson): Origin {
  const declared = project.specifierOf(NAME)
  if (declared !== undefined) return { ...originOf(declared, root, root), specifier: declared }
  const installer = installingFolder()
  const specifier = installer && new PackageJson(installer).specifierOf(NAME)
  if (installer && specifier && (/^(file|link|https?):/.test(specifier) || GIT.test(specifier))) {
    return originOf(specifier, installer, root)
  }
  return originOf(`file:${packageFolder()}`, root, root)
}

/** The runtime package is on no registry either. A project gets it if it names it, or holds its packed file beside ours. */
export function findRuntime(root: string, project: PackageJson, own: Origin): Origin | undefined {
  const declared = project.specifierOf(RUNTIME)
  if (declared !== undefined) return originOf(declared, root, root)
  const path = own.isOutsideProject ? '' : (own.path ?? '')
  const beside = path.replace(/fastify-assets(?=[^/]*\.tgz$)/, RUNTIME)
  return beside !== path && existsSync(resolve(root, beside)) ? originOf(`file:${beside}`, root, root) : undefined
}

/** The folder above the outermost node_modules, as pnpm nests them. */
function installingFolder(): string | undefined {
  const [outer, ...below] = packageFolder().split(`${sep}node_modules${sep}`)
  return below.length > 0 ? outer || dirname(sep) : undefined
}

/** `specifier` stands in the package.json of `folder`. A path in it is restated from `root`. */
function originOf(specifier: string, folder: string, root: string): Origin {
  if (!/^(file|link):/.test(specifier)) return { specifier, kind: GIT.test(specifier) ? 'git' : 'other' }
  const target = resolve(folder, specifier.replace(/^\w+:/, ''))
  const path = withForwardSlashes(relative(root, target))
  const kind = /\.(tgz|tar|tar\.gz)$/i.test(path) ? 'file' : 'folder'
  return { specifier: `file:${path}`, kind, path, isOutsideProject: !isInside(target, root) }
}
