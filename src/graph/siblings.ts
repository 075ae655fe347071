import { posix } from 'node:path'
import type { SourceFile } from '../api/plugin.ts'
import { withSuffix } from '../base/file-names.ts'
import type { Sources } from '../resolve/resolver.ts'

/** Finds the sibling file with an added suffix: `x.dark.css` for `x.css` and `dark`. */
export function siblingWith(sources: Sources, file: SourceFile, suffix: string): SourceFile | undefined {
  return beside(sources, file, withSuffix(file.name, `.${suffix}`))
}

/** The `x.js` beside an `x.min.js`, or else the file itself. */
export function unminified(sources: Sources, file: SourceFile): SourceFile {
  const name = file.name.replace(/\.min(\.\w+)$/, '$1')
  return name === file.name ? file : (beside(sources, file, name) ?? file)
}

function beside({ resolver }: Sources, file: SourceFile, name: string): SourceFile | undefined {
  return resolver.find(`./${posix.basename(name)}`, { from: file.path, noIndex: true })
}
