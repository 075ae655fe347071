import { isAbsolute } from 'node:path'
import { address, type Host, localPart } from '../../helpers/urls.ts'
import type { SourceFile } from '../api/plugin.ts'
import { digestValue, sha256 } from '../base/digest.ts'
import { names } from '../files/disk.ts'
import type { Search } from '../files/load-path.ts'
import type { Run } from './compilation.ts'
import type { Task } from './scheduler.ts'

/**
 * A question about the world outside a step. A cached result is stored with the answers that it got, and holds as
 * long as they all stay the same. Paths in questions are ids, so a cache can move to another checkout.
 */
export type Question =
  | ['content' | 'exists' | 'kind' | 'listing' | 'real', id: string]
  | ['env', name: string]
  | ['mode' | 'paths' | 'externals']
  | ['find', name: string, search: Search]
  | ['package', name: string, from?: string | null]
  | ['version' | 'known', name: string]
  | ['list', id: string, depth: number]
  | ['url', file: string]
  | ['asset' | 'bytes', key: string]

/** Only an answer about another asset has to be waited for. */
export function answer(run: Run, question: Question, waiter: Task): string | Promise<string> {
  if (question[0] !== 'asset' && question[0] !== 'bytes') return answerNow(run, question)
  return run.output(question[1], waiter).then(({ entry }) => digestValue(entry))
}

export function answerNow(run: Run, question: Question): string {
  const { project } = run
  switch (question[0]) {
    case 'content':
      return contentOf(run, project.pathOf(question[1]))
    case 'exists':
      return String(project.disk.isFile(project.pathOf(question[1])))
    case 'env':
      // The value may be a secret, and caches get shared.
      return digestValue(process.env[question[1]])
    case 'find': {
      const file = findByIds(run, question[1], question[2])
      return file ? project.id(file.path) : ''
    }
    case 'package': {
      const folder = project.findPackage(question[1], question[2] ? project.pathOf(question[2]) : undefined)
      return folder ? project.id(folder) : ''
    }
    case 'version': {
      const folder = project.findPackage(question[1])
      return folder ? String(project.packageJson(folder).version) : ''
    }
    case 'kind':
      return String(project.disk.entry(project.pathOf(question[1]))?.isFolder)
    case 'listing':
      return sha256(names(project.disk.list(project.pathOf(question[1]))))
    case 'real':
      return project.id(project.disk.realPath(project.pathOf(question[1])))
    case 'list':
      return JSON.stringify(project.walk(project.pathOf(question[1]), question[2]).map(({ subpath }) => subpath))
    case 'known':
      return String(run.knows(question[1]))
    case 'url':
      return address(question[1], project.config.prefix, hostOf(run)).url
    case 'externals':
      return JSON.stringify(project.config.external)
    case 'paths':
      return project.config.paths.map((folder) => project.id(folder)).join('\n')
    default:
      return run.mode
  }
}

export function findQuestion({ project }: Run, name: string, search: Search): Question {
  const { from, first } = search
  const portable = { ...search, from: from && project.id(from), first: first?.map((folder) => project.id(folder)) }
  return isAbsolute(name) ? ['exists', project.id(name)] : ['find', name, portable]
}

function findByIds({ project, loadPath }: Run, name: string, search: Search): SourceFile | undefined {
  const { from, first } = search
  return loadPath.find(name, {
    ...search,
    from: from && project.pathOf(from),
    first: first?.map((id) => project.pathOf(id)),
  })
}

function contentOf({ project }: Run, path: string): string {
  if (project.disk.isFile(path)) return project.disk.hash(path)
  return sha256(
    project
      .walk(path)
      .map((file) => `${file.subpath} ${project.disk.hash(file.path)}`)
      .join('\n'),
  )
}

export function hostOf({ project, mode }: Run): Host | undefined {
  return mode === 'development' ? localPart(project.config.host) : project.config.host
}
