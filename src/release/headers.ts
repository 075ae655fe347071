export function contentType(type: string): string {
  return /^text\/|[/+](json|xml)$/.test(type) ? `${type}; charset=utf-8` : type
}

/** A fingerprinted name never has other content. A fixed one has to be asked about each time. */
export function cacheControl({ fixed }: { fixed?: true }): string {
  return fixed ? 'public, no-cache' : 'public, max-age=31536000, immutable'
}
