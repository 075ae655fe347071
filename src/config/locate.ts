import { type Location, locationAt } from '../base/errors.ts'
import { escapeRegExp } from '../base/patterns.ts'

/** Finds where the config file spells a path of keys and values, such as `['bundles', 'app.js', 'lib/*']`. */
export type Locate = (words: string[]) => Location | undefined

/**
 * Looks for each word after the one before it. A config may be a program, so no parser could be certain either; a word
 * that is not spelled out leaves the location at the last one that is.
 */
export function locator(file: string, text: string): Locate {
  return (words) => {
    let location: Location = { file }
    let offset = 0
    for (const word of words.filter((candidate) => !/^\d*$/.test(candidate))) {
      const literal = escapeRegExp(word)
      const pattern = new RegExp(`^\\s*(?://|#).*|(?<![\\w./-])(${literal})(?![\\w./-])`, 'gm')
      const match = [...text.slice(offset).matchAll(pattern)].find((found) => found[1] !== undefined)
      if (!match) continue
      location = locationAt(file, text, offset + match.index, word.length)
      offset += match.index + word.length
    }
    return location
  }
}
