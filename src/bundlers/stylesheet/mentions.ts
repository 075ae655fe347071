import { type Location, locationAt } from '../../base/errors.ts'
import { escapeRegExp } from '../../base/patterns.ts'
import type { Step } from '../../core/step.ts'
import { IN_MEMORY_SIZE } from '../../files/disk.ts'

export interface Mention {
  location: Location
  /** It is part of a class such as `bg-[url(a.png)]`, which Tailwind takes from any text, comments included. */
  isInClass: boolean
}

const STYLESHEET = /\.(p?css|postcss|s[ac]ss|less|styl)(\.\w+)?$/i

/**
 * Finds where a URL was written, if that is not the place that the source map gives. A map leads to the declaration,
 * but the URL may come from a variable or from a class in a view. `read` has the ids of the files that went into the code.
 */
export function findMention({ project }: Step, url: string, mapped: Location, read: string[]): Mention | undefined {
  const name = escapeRegExp(url)
  const textOf = (id: string): string => {
    const path = project.pathOf(id)
    const isSmall = project.disk.isFile(path) && project.disk.size(path) <= IN_MEMORY_SIZE
    return isSmall ? project.disk.bytes(path).toString() : ''
  }
  if (mapped.source?.includes(url)) return undefined

  const ids = [...new Set([mapped.file, ...read])]
  const sheets = ids.filter((id) => id === mapped.file || STYLESHEET.test(id))
  const searches = [
    { ids: sheets, pattern: new RegExp(`(?<=url\\(\\s*["']?|["'])${name}(?=["']|\\s*\\))`), isInClass: false },
    {
      ids: ids.filter((id) => !sheets.includes(id)).sort(),
      pattern: new RegExp(`${name}(?<=\\[\\S*url\\(\\\\?["']?${name})`),
      isInClass: true,
    },
  ]
  for (const { ids, pattern, isInClass } of searches) {
    for (const id of ids) {
      const text = textOf(id)
      const offset = text.search(pattern)
      if (offset >= 0) return { location: locationAt(id, text, offset, url.length), isInClass }
    }
  }
  return undefined
}
