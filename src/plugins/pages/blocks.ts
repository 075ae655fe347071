import { carriedOver, type Html, type HtmlLocation, loadedBy, type Piece } from './html.ts'

/** From `<!-- assets: … -->` to `<!-- end -->`. */
export interface Block {
  action: 'bundle' | 'insert' | 'remove'
  names: string[]
  mode?: string
  open: HtmlLocation
  close: HtmlLocation
  inside: Piece[]
}

const USAGE = 'Write "bundle <name>", "insert <names>" or "remove", and then perhaps "development" or "production".'

export function blocksOf(html: Html): Block[] {
  const blocks: Block[] = []
  let current: Omit<Block, 'close'> | undefined
  for (const piece of html.pieces) {
    const comment = piece.comment?.trim()
    if (comment?.startsWith('assets:')) {
      if (current) break
      current = opening(html, piece.at, comment.slice('assets:'.length))
    } else if (current && comment === 'end') {
      blocks.push({ ...current, close: piece.at })
      current = undefined
    } else current?.inside.push(piece)
  }
  if (current) html.fail(current.open, 'this block is not closed', 'End it with <!-- end -->. Blocks do not nest.')
  return blocks
}

function opening(html: Html, open: HtmlLocation, text: string): Omit<Block, 'close'> {
  const [action, ...names] = text.trim().split(/\s+/)
  const mode = /^(development|production)$/.test(names.at(-1) ?? '') ? names.pop() : undefined
  const isValid =
    (action === 'bundle' && names.length === 1) ||
    (action === 'insert' && names.length > 0) ||
    (action === 'remove' && names.length === 0)
  if (!isValid) return html.fail(open, `cannot understand the block "${text.trim()}"`, USAGE)
  return { action, names, mode, open, inside: [] }
}

interface BundleTags {
  name: string
  urls: { url: string; at: HtmlLocation }[]
  /** The attributes that all of the tags share. */
  attributes: Record<string, string | true>
}

/** Tags that differ in these attributes cannot be merged into one. */
const BEHAVIOUR = ['type', 'defer', 'async', 'nomodule', 'media', 'rel']

export function bundleTagsOf(html: Html, { names: [name = ''], open, inside }: Block): BundleTags {
  const extension = /\.(js|css)$/.exec(name)?.[0]
  if (!extension) html.fail(open, `the bundle "${name}" must end in .js or .css`)
  const wanted = extension === '.js' ? '<script src>' : '<link rel="stylesheet">'
  const tags = inside
    .filter(({ element, text }) => element ?? text?.trim())
    .map(({ element, at }) => {
      const loaded = element && loadedBy(element)
      if (!element || !loaded || loaded.extension !== extension)
        return html.fail(at, `the block of "${name}" can hold only ${wanted} tags`, 'Move this out of the block.')
      return { url: loaded.url, at, attributes: carriedOver(element) }
    })
  const [first] = tags
  if (!first) return html.fail(open, `the block of "${name}" is empty`, `List its files as ${wanted} tags.`)
  for (const { attributes, at } of tags) {
    const odd = BEHAVIOUR.find((key) => attributes[key] !== first.attributes[key])
    if (odd) html.fail(at, `this tag's "${odd}" differs from the first one's`, 'Give it a block of its own.')
  }
  const shared = Object.entries(first.attributes).filter(([key, value]) =>
    tags.every(({ attributes }) => attributes[key] === value),
  )
  return { name, urls: tags, attributes: Object.fromEntries(shared) }
}
