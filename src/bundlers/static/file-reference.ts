import type { Span } from '../../base/text-edits.ts'

/** A URL in a static file. The range covers its text, perhaps with quotes or `url()` around it. */
export interface FileReference extends Span {
  /** Without the format's escapes. */
  url: string
  /** A link may lead to one of the app's own pages, so its target need not be an asset, and is not published because of the link. */
  isLink?: boolean
}
