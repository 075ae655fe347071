import type { Context, Source } from '../../api/plugin.ts'
import { type Block, blocksOf, bundleTagsOf } from './blocks.ts'
import { carriedOver, type Element, type Html, type HtmlLocation, loadedBy, parseHtml, typeOf } from './html.ts'
import { fileAt, localPath, namesFor, type Origin } from './urls.ts'

type Assets = Parameters<Parameters<Context['withHelpers']>[0]>[0]

/** Replacement text for a range of the page. */
interface Edit {
  at: HtmlLocation
  text(assets: Assets): string
}

const URL_ATTRIBUTES = ['src', 'href', 'poster', 'srcset', 'imagesrcset']

/** Replaces a page's blocks and compiles its TypeScript. In plain HTML, which has no helpers, also rewrites URLs. */
export async function rewritePage(source: Source, context: Context, base: string): Promise<string> {
  const { default: MagicString } = await import('magic-string')
  const html = await parseHtml(source.code, context)
  const edits = blocksOf(html).flatMap((block) => blockEdits(html, block, context))
  const replaced = edits.map(({ at }) => at)
  const isPlain = /\.html?$/i.test(source.path)
  for (const { element, at } of html.pieces) {
    const isGone = replaced.some((span) => span.startOffset <= at.startOffset && at.startOffset < span.endOffset)
    if (!element || isGone) continue
    if (element.tagName === 'script' && !loadedBy(element)) edits.push(...(await scriptEdits(html, element, context)))
    else if (isPlain) edits.push(...(await urlEdits(element, at, { file: source, base }, context)))
  }
  edits.sort((a, b) => a.at.startOffset - b.at.startOffset)

  return context.withHelpers((assets) => {
    const page = new MagicString(source.code)
    for (const { at, text } of edits) {
      try {
        page.update(at.startOffset, at.endOffset, text(assets))
      } catch (error) {
        html.fail(at, (error as Error).message)
      }
    }
    return page.toString()
  })
}

function blockEdits(html: Html, block: Block, context: Context): Edit[] {
  const { action, names, mode, open, close } = block
  if (mode && mode !== context.mode) return [open, close].map((at) => ({ at, text: () => '' }))
  const attributes = action === 'bundle' ? bundleTagsOf(html, block).attributes : undefined
  const indent = /^[ \t]*$/.exec(html.code.slice(open.startOffset - open.startCol + 1, open.startOffset))?.[0] ?? ''
  const text = (assets: Assets): string => names.map((name) => tagFor(assets, name, attributes)).join(`\n${indent}`)
  return [{ at: { ...open, endOffset: close.endOffset }, text }]
}

function tagFor(assets: Assets, name: string, attributes?: Record<string, string | true>): string {
  if (name.endsWith('.js')) return assets.scriptTag(name, attributes)
  if (name.endsWith('.css')) return assets.stylesheetTag(name, attributes)
  if (/\.(ico|webmanifest)$/.test(name)) return assets.linkTag(name)
  if (/\.(png|jpe?g|gif|svg|webp|avif)$/i.test(name)) return assets.imageTag(name)
  throw new Error(`there is no tag for "${name}". Name a script, stylesheet, image, icon or web manifest in full`)
}

async function scriptEdits(html: Html, element: Element, context: Context): Promise<Edit[]> {
  const type = element.sourceCodeLocation?.attrs?.type
  if (!type || !/^(text|application)\/typescript$/.test(typeOf(element))) return []
  const untyped = {
    at: { ...type, startOffset: html.code.slice(0, type.startOffset).trimEnd().length },
    text: () => '',
  }
  const at = element.childNodes[0]?.sourceCodeLocation
  if (!at) return [untyped]
  // The padding makes the line and column of an error match the page.
  const padding = '\n'.repeat(at.startLine - 1) + ' '.repeat(at.startCol - 1)
  const code = await context.compile(padding + html.code.slice(at.startOffset, at.endOffset), '.ts')
  // The compiler may unescape a `</script` that the author had escaped, which would end the element.
  const safe = code.replace(/(?<=<\/?)s(?=cript)/gi, (letter) => `\\u00${letter.charCodeAt(0).toString(16)}`)
  return [untyped, { at, text: () => `\n${safe}` }]
}

async function urlEdits(element: Element, at: HtmlLocation, origin: Origin, context: Context): Promise<Edit[]> {
  const loaded = loadedBy(element)
  if (loaded) {
    const name = await assetAt(loaded.url, origin, context)
    return name?.endsWith(loaded.extension)
      ? [{ at, text: (assets) => tagFor(assets, name, carriedOver(element)) }]
      : []
  }
  const edits: Edit[] = []
  for (const { name, prefix, value } of element.attrs) {
    const written = prefix ? `${prefix}:${name}` : name
    const span = element.sourceCodeLocation?.attrs?.[written]
    if (!span || !(URL_ATTRIBUTES.includes(name) || (name === 'data' && element.tagName === 'object'))) continue
    // In a srcset, a URL ends at whitespace, excluding trailing commas. Its descriptors end at the next comma.
    const parts = name.endsWith('srcset') ? value.split(/([^\s,](?:\S*[^\s,])?)(,+|[^,]*)/) : [value]
    const names = await Promise.all(parts.map((part) => assetAt(part, origin, context)))
    if (!names.some(Boolean)) continue
    const text = (assets: Assets): string => {
      const urls = parts.map((part, index) => {
        const found = names[index]
        return found ? assets.url(found) + (/[?#].*/s.exec(part.trim())?.[0] ?? '') : part
      })
      return `${written}="${urls.join('').replaceAll('&', '&amp;').replaceAll('"', '&quot;')}"`
    }
    edits.push({ at: span, text })
  }
  return edits
}

/** Returns the name of the asset that a URL refers to. Pages keep their names, so links to them are skipped. */
async function assetAt(url: string, origin: Origin, context: Context): Promise<string | undefined> {
  const path = localPath(url)
  if (!path || !/\.(?!html?$)\w+$/i.test(path)) return undefined
  const file = fileAt(path, origin, context)
  if (file) return (await context.asset(file)).name
  return context.withHelpers((assets) => namesFor(path, origin).find((name) => assets.has(name)))
}
