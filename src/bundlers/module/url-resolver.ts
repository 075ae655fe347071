import { dirname, resolve } from 'node:path'
import type { SourceFile } from '../../api/plugin.ts'
import { AssetError, type Problem, TOLERATE_MISSING } from '../../base/errors.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import type { Step } from '../../cache/step.ts'
import { whySecret } from '../../files/private-files.ts'
import type { Tracer } from '../../source-maps/trace.ts'
import type { UrlResolver } from './references.ts'

interface Module {
  path: string
  classic: boolean
  tracer(): Tracer
  publish(file: SourceFile, classicWorker: boolean): Promise<string>
}

/** Missing files in packages are ignored, because a package may refer to them in code that never runs in a browser. */
export function createUrlResolver(step: Step, { path, classic, tracer, publish }: Module): UrlResolver {
  const { project, loadPath } = step
  const tolerate = project.config.missing === 'error' ? `\n${TOLERATE_MISSING}` : ''
  const complain = (
    message: string,
    hint: string,
    offset: number,
    fatal = project.config.missing === 'error',
  ): undefined => {
    if (project.isPackaged(path)) return
    const problem: Problem = { message, hint, location: tracer().atOffset(offset) }
    if (fatal) throw new AssetError(message, problem)
    step.warn(problem)
  }
  return {
    classic,
    reject: (message, hint, offset) => complain(message, hint, offset, true),

    async publish(written, offset, classicWorker) {
      const name = decodeURI(written.replace(/%(?![\da-f]{2})/gi, '%25'))
      const search = { from: path, noIndex: true }
      const file = step.find(`./${name}`, search) ?? step.find(name, search)
      return file
        ? publish(file, classicWorker)
        : complain(`cannot find "${name}"`, `${loadPath.explainMiss(name, search)}${tolerate}`, offset)
    },

    expand(texts, offset) {
      const shape = texts.join('*')
      const base = /^[^*]*\//.exec(shape)?.[0] ?? './'
      const pattern = new RegExp(`^${texts.map(escapeRegExp).join('[^/]*')}$`)
      const files = step.list(resolve(dirname(path), base), shape.slice(base.length).split('/').length)
      // A computed name is no decision about a key that lies there, unless it spells out the extension.
      const isSweptUp = (subpath: string): boolean =>
        !texts.at(-1)?.includes('.') && Boolean(whySecret(project, project.file(resolve(dirname(path), base, subpath))))
      const names = files
        .filter((subpath) => !isSweptUp(subpath))
        .flatMap((subpath) => {
          const logical = project.languages.parse(subpath).name
          // If the name ends in a computed part, it may omit `.js`, like any other import.
          const bare = texts.at(-1) === '' && logical.endsWith('.js') ? [logical.slice(0, -3)] : []
          return [...new Set([subpath, logical, ...bare])]
            .map((name) => base + name)
            .filter((name) => pattern.test(name))
        })
      if (names.length === 0)
        complain(`"${shape}" matches no file`, 'A computed part stands for part of one name, without a slash.', offset)
      return project.isPackaged(path) && /^\.\.?\/\*$/.test(shape) ? [] : names
    },
  }
}
