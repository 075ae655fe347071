import { isUtf8 } from 'node:buffer'
import { AssetError, attempt, locationAt } from './errors.ts'

/** The text of a file however it was saved: no byte-order mark, and LF line ends. */
export function decode(bytes: Buffer, file: string, fallback = 'utf-8'): string {
  const encoding = markedEncoding(bytes) ?? declaredEncoding(bytes, file) ?? fallback
  const text = encoding === 'utf-8' && isUtf8(bytes) ? bytes.toString() : transcode(bytes, file, encoding)
  return (text.charCodeAt(0) === 0xfeff ? text.slice(1) : text).replace(/\r\n?/g, '\n')
}

/** The standard name of an encoding, or undefined for an unknown label. */
export function encodingNamed(label: string): string | undefined {
  return attempt(() => new TextDecoder(label).encoding)
}

/** The encoding that a file's first bytes give away, if any. */
export function markedEncoding(bytes: Buffer): string | undefined {
  const [first, second, third] = bytes
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8'
  // No source starts with a NUL, so one beside the first character marks UTF-16 as surely as a byte-order mark.
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'utf-16le'
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'utf-16be'
  return undefined
}

function declaredEncoding(bytes: Buffer, file: string): string | undefined {
  if (bytes[0] !== 0x40) return undefined
  const head = bytes.toString('latin1', 0, 100)
  const label = /^@charset\s+["']([^"']+)["']/.exec(head)?.[1]
  if (label === undefined) return undefined
  const encoding = encodingNamed(label)
  if (!encoding) {
    throw new AssetError(`unknown encoding "${label}"`, {
      location: locationAt(file, head, head.indexOf(label), label.length),
      hint: 'Save the file as UTF-8 and remove the @charset rule.',
    })
  }
  // CSS Syntax, section 3.2: a rule that could be read as ASCII is not in UTF-16, whatever it says.
  return encoding.startsWith('utf-16') ? 'utf-8' : encoding
}

function transcode(bytes: Buffer, file: string, encoding: string): string {
  // Streaming avoids a shortcut in Node that reads Windows-1252 as Latin-1, and loses its quotes and euro sign.
  const run = (decoder: InstanceType<typeof TextDecoder>): string =>
    decoder.decode(bytes, { stream: true }) + decoder.decode()
  try {
    return run(new TextDecoder(encoding, { fatal: true }))
  } catch {
    const text = run(new TextDecoder(encoding)).replace(/\r\n?/g, '\n')
    throw new AssetError(`${file} is not valid ${encoding.toUpperCase()}`, {
      location: locationAt(file, text, text.indexOf('\ufffd')),
      hint: 'Save it as UTF-8. For sources, the config can also name their encoding: "encoding: windows-1252".',
    })
  }
}
