import { isAbsolute, posix, relative, sep } from 'node:path'

/** Whether a name stays below the folder that it is joined to, on every platform. */
export function isSafeName(name: string): boolean {
  return !/^[a-z]:|[\\\0]/i.test(name) && name.split('/').every((part) => part !== '' && part !== '.' && part !== '..')
}

export function extensionOf(name: string): string {
  return posix.extname(name).toLowerCase()
}

/** Puts text before the extension: `app.css` and `.dark` give `app.dark.css`. */
export function withSuffix(name: string, suffix: string): string {
  const extension = posix.extname(name)
  return name.slice(0, name.length - extension.length) + suffix + extension
}

export function isCode(name: string): boolean {
  return /\.(js|css)$/i.test(name)
}

/**
 * A `.pcss` or `.postcss` file is plain CSS to the build. It has no compiler, and so is found only by its full name:
 * another tool may be making a `.css` file of it, and alone it may lack its mixins.
 */
export function withPlainCss(name: string): string {
  return name.replace(/\.(pcss|postcss)$/i, '.css')
}

export function isPartial(name: string): boolean {
  return posix.basename(name).startsWith('_')
}

const CLUTTER = [
  // Editors and Office. A type declaration compiles to nothing.
  /^\.|~$|^#.*#$|^~\$|\.d\.[cm]?ts$/,
  // Archives
  /^(__MACOSX|PaxHeaders?(\.\w+)?|pax_global_header)$/,
  // macOS, Linux and Synology
  /^(Icon\r|lost\+found|@eaDir)$/,
  // Windows. Copied to another system, a file's alternate stream becomes a file of its own.
  /^((eh)?thumbs(_vista)?\.db(:encryptable)?|desktop\.ini|\$RECYCLE\.BIN|System Volume Information)$|[:\uf03a]Zone\.Identifier$/i,
]

/** Whether a file or folder is one that an editor, an archive or an operating system leaves behind. */
export function isClutter(fileName: string): boolean {
  return CLUTTER.some((pattern) => pattern.test(fileName))
}

export function isRelative(name: string): boolean {
  return /^\.\.?(\/|$)/.test(name)
}

/** Whether `path` is `folder` or below it. */
export function isInside(path: string, folder: string): boolean {
  const way = relative(folder, path)
  return way !== '..' && !way.startsWith(`..${sep}`) && !isAbsolute(way)
}

/** Spells a name as logical names are spelled: with forward slashes and composed accents. */
export function cleanName(name: string): string {
  return name.trim().replaceAll('\\', '/').normalize('NFC')
}

export function withForwardSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/')
}

/** Gives the same text for names that macOS and Windows take for one file. */
export function foldCase(name: string): string {
  return name.normalize('NFC').toLowerCase()
}
