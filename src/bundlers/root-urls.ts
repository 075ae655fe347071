import { join } from 'node:path'
import type { SourceFile } from '../api/context.ts'
import { attempt, type Location } from '../base/errors.ts'
import { isInside } from '../base/file-names.ts'
import type { Step } from '../core/step.ts'
import { whyPrivate } from '../files/private-files.ts'

/** The decoded path of a URL, and its query and fragment as written. */
export function splitUrl(url: string): { name: string; suffix: string } {
  const cut = url.search(/\?|(?<=.)#|$/)
  const path = url.slice(0, cut).replaceAll('\\', '/')
  // A percent sign may be literal, as in `100%.png`.
  return { name: attempt(() => decodeURIComponent(path)) ?? path, suffix: url.slice(cut) }
}

export function isRootUrl(url: string): boolean {
  return /^\/[^/\\]/.test(url)
}

/** The file that is served under exactly this name, unlike `find`, which also takes a package or a folder. */
export function fileNamed(step: Step, name: string): SourceFile | undefined {
  const file = step.find(name, { noIndex: true })
  const names = file ? [file.name, step.project.spelling(file.path)] : []
  return names.includes(name.normalize('NFC')) ? file : undefined
}

/**
 * The name of the asset that a path from the site's root stands for. Returns undefined if the URL is to stay as written,
 * and warns if production is then likely to answer 404.
 */
export function assetAtRootPath(step: Step, path: string, locate: () => Location): string | undefined {
  const { prefix, rewriteRootUrls, paths } = step.project.config
  const isBelowPrefix = path.startsWith(`${prefix}/`)
  const name = path.slice(isBelowPrefix ? prefix.length + 1 : 1)
  if (/(^|\/)(\.|$)/.test(name)) return undefined
  const warn = (message: string, hint: string): undefined =>
    void step.warn({ kind: 'missing file', message, hint, location: locate() })
  const file = fileNamed(step, name)
  step.tracker.add({ kind: 'planned', name })
  const isPlanned = step.compilation.isPlanned(name)

  if (!isBelowPrefix) {
    // Most such URLs are for files that the app serves itself.
    if (!isPlanned && !step.find(`./${name}`, { folders: paths, noIndex: true })) {
      const asset = assetAtProjectPath(step, name)
      if (!asset) return undefined
      const hint = `To use the asset "${asset}", write "${prefix}/${asset}".`
      return warn(`"${path}" is left as written, although it is the path of a source file`, hint)
    }
    if (!rewriteRootUrls) {
      const hint = `Set "rewriteRootUrls: true" in the config to point such URLs at the assets, or write "${prefix}${path}".`
      return warn(`"${path}" is left as written, although there is an asset "${name}"`, hint)
    }
  }
  if (isPlanned) return name
  const reason = file && whyPrivate(step.project, file)
  if (reason)
    return warn(`"${name}" is not published, because it looks like ${reason}`, 'To publish it, name it under "static".')
  if (file) return name
  // With `prefix: '/'` every URL of the app is below the prefix.
  if (prefix === '') return undefined
  // The build cannot know of the server's `fallthrough`.
  const ownFile = 'If the app serves that file itself, add the folder that it serves to "paths".'
  const hint = `${step.compilation.explainMiss(name)}\n${ownFile}`
  return warn(`cannot find "${name}", so ${path} will answer 404 unless the app serves it`, hint)
}

/** Vite starts such a URL at the project's root, as in `/src/logo.svg`. Returns that file's name on the load path. */
export function assetAtProjectPath(step: Step, name: string): string | undefined {
  const { root, paths } = step.project.config
  const path = join(root, name)
  return paths.some((folder) => isInside(path, folder)) && step.exists(path) ? step.project.file(path).name : undefined
}
