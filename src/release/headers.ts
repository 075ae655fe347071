export function contentType(type: string): string {
  return /^text\/|[/+](json|xml)$/.test(type) ? `${type}; charset=utf-8` : type
}

/** A fingerprinted file never changes. A file with a fixed name must be revalidated on each use. */
export function cacheControl({ fixed }: { fixed?: true }): string {
  return fixed ? 'public, no-cache' : 'public, max-age=31536000, immutable'
}
