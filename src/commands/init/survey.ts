import { existsSync, readFileSync, statSync } from 'node:fs'
import { join } from 'node:path'
import fastGlob from 'fast-glob'
import { decode } from '../../base/decode.ts'
import { attempt } from '../../base/errors.ts'
import { gitIgnores } from './gitignore.ts'

/** The folders that by convention hold code for the browser. */
export const CLIENT_FOLDERS = [
  'assets',
  'app/assets',
  'app/javascript',
  'src/client',
  'src/assets',
  'client',
  'frontend',
]
export const PUBLIC_FOLDERS = ['public', 'src/public', 'static']

const NOT_THE_APP = ['**/node_modules', '**/bower_components', 'dist', 'build', 'coverage', 'tmp']
const VIEW = /\.(eta|ejs|pug|jade|njk|nunjucks|hbs|handlebars|liquid|html|[jt]sx)$/
/** In HTML, in Pug, and in a template that fills the head of a package's layout. */
const HEAD = /<head[\s>]|^\s*head\s*(\(|$)|\{%-? *block head\b/m
const SCRIPT = /\.([cm]?[jt]s|[jt]sx|coffee)$/
/** A larger file is generated or a vendor's, and tells nothing about the app. */
const LARGEST_READ = 200_000

/** A project's files as init finds them. Paths are relative to the project, with forward slashes. */
export class Survey {
  readonly root: string
  /** Those that git does not ignore. The nearest to the root come first. */
  readonly files: string[]

  constructor(root: string) {
    this.root = root
    const options = { cwd: root, deep: 8, ignore: NOT_THE_APP, followSymbolicLinks: false, suppressErrors: true }
    const depth = (path: string): number => path.split('/').length
    const isIgnored = gitIgnores(root)
    this.files = fastGlob
      .sync('**', options)
      .sort()
      .filter((file) => !isIgnored(file))
    this.files.sort((a, b) => depth(a) - depth(b))
  }

  serverScripts(): string[] {
    return this.#serverFiles().filter((file) => SCRIPT.test(file) && !/^[\w.-]+\.config\.\w+$/.test(file))
  }

  /** The templates, with the likeliest layout first. */
  views(): string[] {
    const views = this.#serverFiles().filter((file) => VIEW.test(file) && !/^(tests?|docs?)\//.test(file))
    const ranked = views.map((file) => ({ file, rank: this.#layoutRank(file) })).sort((a, b) => b.rank - a.rank)
    return ranked.map(({ file }) => file)
  }

  viewsText(): string {
    return this.views()
      .map((view) => this.read(view))
      .join('\n')
  }

  layout(): string | undefined {
    return this.views().find((file) => this.#layoutRank(file) > 0)
  }

  /** The files below a folder, at any depth. */
  below(folder: string): string[] {
    return this.files.filter((file) => file.startsWith(`${folder}/`))
  }

  has(path: string): boolean {
    return existsSync(join(this.root, path))
  }

  hasFile(path: string): boolean {
    return attempt(() => statSync(join(this.root, path)).isFile()) ?? false
  }

  /** A file's text, or nothing for one that is very large or no text. */
  read(file: string): string {
    const path = join(this.root, file)
    if (statSync(path).size > LARGEST_READ) return ''
    const bytes = readFileSync(path)
    return attempt(() => decode(bytes, file, 'windows-1252')) ?? ''
  }

  /** A layout holds the page's head, or is named for that, or best both. A whole page may also be a mail or a report. */
  #layoutRank(file: string): number {
    const rank = (HEAD.test(this.read(file)) ? 4 : 0) + (/layout|\b(base|head)\./i.test(file) ? 2 : 0)
    const isInViews = /(^|\/)(views|templates)\//.test(file)
    if (/mail/i.test(file) || (file.endsWith('.html') && !isInViews)) return rank / 4
    return rank && rank + (isInViews ? 1 : 0)
  }

  #serverFiles(): string[] {
    const browsers = [...CLIENT_FOLDERS, ...PUBLIC_FOLDERS, 'lib/assets', 'vendor']
    return this.files.filter((file) => !browsers.some((folder) => file.startsWith(`${folder}/`)))
  }
}
