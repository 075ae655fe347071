import type { OriginSource } from './build.ts'

/** Gives the files through which a source got into its bundle, from the one that the config names. */
export function chainsIn(sources: OriginSource[], longest = Infinity): (file: string) => string[] {
  const via = new Map(sources.map((source) => [source.file, source.via]))
  return (file) => {
    const chain = new Set<string>()
    for (let next = via.get(file); next && !chain.has(next) && chain.size < longest; next = via.get(next))
      chain.add(next)
    return [...chain].reverse()
  }
}
