import { foldCase } from '../base/file-names.ts'
import { originalOf } from './log.ts'

/** The places that files take in `outDir`: their own, those of their copies and deltas, and their folders. */
export class Places {
  readonly #files = new Set<string>()
  /** The files again, and the folders, as a disk that ignores case sees them. */
  readonly #foldedFiles = new Set<string>()
  readonly #folders = new Set<string>()

  constructor(names: Iterable<string>) {
    for (const name of names) this.#add(name)
  }

  /** Takes the places of one more file. Returns false if another file has one of them. */
  claim(name: string): boolean {
    const isTaken =
      this.#files.has(originalOf(name)) ||
      this.#folders.has(foldCase(originalOf(name))) ||
      foldersOf(name).some((folder) => this.#foldedFiles.has(folder))
    if (!isTaken) this.#add(name)
    return !isTaken
  }

  #add(name: string): void {
    this.#files.add(originalOf(name))
    this.#foldedFiles.add(foldCase(originalOf(name)))
    for (const folder of foldersOf(name)) this.#folders.add(folder)
  }
}

function foldersOf(name: string): string[] {
  return [...name.matchAll(/\//g)].map(({ index }) => foldCase(originalOf(name.slice(0, index))))
}
