import { isUtf8 } from 'node:buffer'
import { readFileSync } from 'node:fs'
import { posix } from 'node:path'
import type { BuiltFile } from '../../api/build.ts'
import type { SourceFile } from '../../api/context.ts'
import { decode, encodingNamed, markedEncoding } from '../../base/decode.ts'
import { sha256 } from '../../base/digest.ts'
import { type Location, locationAt } from '../../base/errors.ts'
import { extensionOf } from '../../base/file-names.ts'
import { MAX_TEXT_SIZE } from '../../base/limits.ts'
import type { Span } from '../../base/text-edits.ts'
import type { Step } from '../../core/step.ts'
import { IN_MEMORY_SIZE, isStreamed } from '../../files/disk.ts'
import { whyPrivate } from '../../files/private-files.ts'
import { transformStatic } from '../../plugin-host/asset-hooks.ts'
import { assetAtRootPath, fileNamed, isRootUrl, splitUrl } from '../root-urls.ts'
import type { FileReference } from './file-reference.ts'
import { formatFor } from './formats.ts'

export type Content = Exclude<BuiltFile['content'], () => Buffer>

/** A static file as the plugins left it, before its references are rewritten. */
export interface StaticSource {
  content: Content
  checksum: string
  /** Set only if the file has references. Encoding `text` again gives `content` back, whatever its real encoding is. */
  decoded?: { text: string; encoding: 'utf8' | 'latin1' }
  /** The path in each URL that leads to an asset, and that asset's name. They are in the order of the text. */
  links: (Span & { path: string; target: string })[]
}

export async function readStatic(step: Step, file: SourceFile): Promise<StaticSource> {
  const { disk } = step.project
  const format = formatFor(file.name)
  const size = disk.size(file.path)
  const recoded = format && size <= IN_MEMORY_SIZE ? asUtf8(disk.bytes(file.path), file.name) : undefined
  const changed = await transformStatic(step, file, recoded)
  const content = changed ?? (isStreamed(file.path, size) ? { path: file.path, size } : disk.bytes(file.path))
  const checksum = changed ? sha256(changed) : disk.hash(file.path)
  const source = { content, checksum, links: [] }
  if (!format || size > MAX_TEXT_SIZE) return source

  const read = (): NonNullable<StaticSource['decoded']> => {
    const bytes = Buffer.isBuffer(content) ? content : readFileSync(content.path)
    const encoding = isUtf8(bytes) ? 'utf8' : 'latin1'
    return { text: bytes.toString(encoding), encoding }
  }
  // Icons come by the thousand, and a cache entry for each would cost more than this test.
  if (Buffer.isBuffer(content) && format.hint?.test(content.toString('latin1')) === false) return source
  const references = await step.cached(['references', posix.basename(file.name), checksum], async () => {
    const { text } = read()
    return format.hint?.test(text) === false ? [] : format.find(text)
  })
  if (references.length === 0) return source
  const decoded = read()
  return { ...source, decoded, links: linksOf(step, file, decoded.text, references) }
}

/** Browsers read a manifest as UTF-8 only, and so do the helpers that put an SVG into a page. */
function asUtf8(bytes: Buffer, name: string): Buffer | undefined {
  const declared = /^<\?xml[^>]*encoding=["']([^"']+)/.exec(bytes.toString('latin1', 0, 200))?.[1]
  const legacy = extensionOf(name) === '.svg' && declared && !isUtf8(bytes) ? encodingNamed(declared) : undefined
  const encoding = markedEncoding(bytes) ?? legacy
  if (!encoding || encoding === 'utf-8') return undefined
  const text = decode(bytes, name, encoding).replace(/^(<\?xml[^>]*encoding=["'])[^"']+/, '$1UTF-8')
  // A page's or a stylesheet's own declaration of its encoding is overridden by a byte-order mark.
  return Buffer.from(/\.(html?|css)$/i.test(name) ? `\ufeff${text}` : text)
}

function linksOf(step: Step, file: SourceFile, text: string, references: FileReference[]): StaticSource['links'] {
  const links: StaticSource['links'] = []
  for (const reference of references.toSorted((a, b) => a.start - b.start)) {
    const written = reference.url.replace(/[?#].*/s, '')
    if (!isRootUrl(written) && /^([a-z][a-z\d+.-]*:|\/|$)/i.test(written)) continue
    // One attribute may contain several URLs.
    const from = Math.max(reference.start, links.at(-1)?.end ?? 0)
    const range = text.slice(from, reference.end)
    const spellings = [written, written.replaceAll('&', '&amp;'), written.replaceAll('/', '\\/')]
    const spelling = spellings.find((candidate) => range.includes(candidate))
    const start = from + (spelling ? range.indexOf(spelling) : 0)
    const end = spelling ? start + spelling.length : start + range.length
    const locate = (): Location => locationAt(step.project.id(file.path), text, start, end - start)
    const path = splitUrl(written).name
    const target = targetOf(step, file, path, Boolean(reference.isLink), locate)
    if (target && spelling) links.push({ start, end, path, target })
    else if (target) {
      const hint = 'Write it without escapes.'
      step.warn({
        kind: 'missing file',
        message: `cannot rewrite "${written}", so it will answer 404 in production`,
        location: locate(),
        hint,
      })
    }
  }
  return links
}

/** The name of the asset that a browser would ask for, if there is one. */
function targetOf(
  step: Step,
  from: SourceFile,
  path: string,
  isLink: boolean,
  locate: () => Location,
): string | undefined {
  const { project, compilation } = step
  const isRoot = path.startsWith('/')
  const name = isRoot
    ? path.slice(project.config.prefix.length + 1)
    : posix.join(posix.dirname(from.name), path).normalize('NFC')
  if (isLink) {
    const isBelowPrefix = isRoot ? path.startsWith(`${project.config.prefix}/`) : !name.startsWith('../')
    return isBelowPrefix && compilation.isPlanned(name) ? name : undefined
  }
  if (isRoot) return assetAtRootPath(step, path, locate)
  // Above the prefix are the app's own routes.
  if (name.startsWith('../')) return undefined
  if (compilation.isPlanned(name)) return name
  const file = fileNamed(step, name)
  const reason = file && whyPrivate(project, file)
  if (file && !reason) return name
  if (project.isPackaged(from.path)) return undefined
  step.warn({
    kind: 'missing file',
    message: reason ? `"${name}" is not published, because it looks like ${reason}` : `cannot find "${path}"`,
    location: locate(),
    hint: reason ? 'To publish it, name it under "static".' : compilation.explainMiss(name),
  })
  return undefined
}
