import { appendFileSync, existsSync, readFileSync } from 'node:fs'
import { dirname, join, posix, relative } from 'node:path'
import ignore, { type Ignore } from 'ignore'
import { decode } from '../../base/decode.ts'
import { attempt } from '../../base/errors.ts'
import { withForwardSlashes } from '../../base/file-names.ts'
import { remembered } from '../../base/lists.ts'
import { readIfThere } from '../../release/manifest-file.ts'

/** Tells whether git ignores a path in the project, by the .gitignore files from the repository's root down. */
export function gitIgnores(root: string): (path: string) => boolean {
  let top = root
  while (!existsSync(join(top, '.git')) && top !== dirname(top)) top = dirname(top)
  const way = withForwardSlashes(relative(top, root))
  const isIgnored = ignoredBelow(top)
  // A repository says nothing about a project that it ignores as a whole.
  if (!existsSync(join(top, '.git')) || way === '' || isIgnored(`${way}/`)) return ignoredBelow(root)
  return (path) => isIgnored(`${way}/${path}`)
}

/** A folder's path ends in a slash. As in git, the nearest rule wins, and nothing comes back from an ignored folder. */
function ignoredBelow(top: string): (path: string) => boolean {
  const rules = new Map<string, Ignore>()
  const known = new Map<string, boolean>()
  const rulesIn = (folder: string): Ignore =>
    remembered(rules, folder, () =>
      ignore({ allowRelativePaths: true }).add(
        attempt(() => readFileSync(join(top, folder, '.gitignore'), 'utf8')) ?? '',
      ),
    )
  const isIgnored = (path: string): boolean =>
    remembered(known, path, () => {
      if (posix.dirname(path) !== '.' && isIgnored(`${posix.dirname(path)}/`)) return true
      for (let folder = posix.dirname(path); ; folder = posix.dirname(folder)) {
        const { ignored, unignored } = rulesIn(folder).test(folder === '.' ? path : path.slice(folder.length + 1))
        if (ignored || unignored || folder === '.') return ignored
      }
    })
  return isIgnored
}

/** Appends the folders that .gitignore does not name yet, with the file's own line ends. Returns whether there were any. */
export function addToGitignore(root: string, folders: string[]): boolean {
  const path = join(root, '.gitignore')
  const bytes = readIfThere(path) ?? Buffer.alloc(0)
  const text = decode(bytes, '.gitignore', 'windows-1252')
  const known = text.split('\n').map((line) => line.trim().replace(/^\/|\/$/g, ''))
  const lines = folders.filter((folder) => !known.includes(folder)).map((folder) => `${folder}/`)
  if (lines.length === 0) return false
  const endsLine = text === '' || bytes.at(-1) === 0x0a
  appendFileSync(path, [...(endsLine ? [] : ['']), ...lines, ''].join(bytes.includes('\r\n') ? '\r\n' : '\n'))
  return true
}
