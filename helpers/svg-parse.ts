// Reads an SVG file, which is XML, and keeps what has a meaning inside an HTML page.

export interface SvgElement {
  name: string
  attributes: Record<string, string>
  children: (SvgElement | string)[]
}

const QUOTED = `"[^"]*"|'[^']*'`
const NODE = new RegExp(
  [
    String.raw`<!--.*?-->|<\?.*?\?>|<!DOCTYPE[^[>]*(?:\[.*?\]\s*)?>`,
    String.raw`<!\[CDATA\[(?<data>.*?)\]\]>`,
    '(?<closing></[^>]+>)',
    `<(?<name>[^\\s/>]+)(?<rest>(?:${QUOTED}|[^>"'])*)>`,
    '(?<text>[^<]+)',
  ].join('|'),
  'gis',
)
const ATTRIBUTE = new RegExp(String.raw`([^\s=/]+)\s*=\s*(${QUOTED})`, 'g')
const ENTITY = new RegExp(String.raw`<!ENTITY\s+(\S+)\s+(${QUOTED})`, 'g')
const PREDEFINED = Object.entries({ amp: '&', lt: '<', gt: '>', quot: '"', apos: "'", nbsp: '\u00a0' })

// A prefix marks an editor's own data. Scripts and handlers do not run in an image, so they must not run inline either.
const DROPPED_ELEMENT = /:|^(metadata|script)$/i
const DROPPED_ATTRIBUTE = /^on|^(?!xlink:|xml:).*:/i

/** Returns the root element, or undefined if that is no `<svg>`. */
export function parseSvg(bytes: Uint8Array): SvgElement | undefined {
  const xml = decodeXml(bytes)
  const declared = [...xml.matchAll(ENTITY)].map(([, name = '', value = '']) => [name, value.slice(1, -1)] as const)
  const entities = new Map([...declared, ...PREDEFINED])
  const expand = (text: string): string =>
    text.replace(/&(#x[\da-f]{1,5}|#\d{1,6}|[\w.-]+);/gi, (written, name: string) =>
      name.startsWith('#') ? String.fromCodePoint(Number(`0${name.slice(1)}`)) : (entities.get(name) ?? written),
    )

  const document: SvgElement = { name: '', attributes: {}, children: [] }
  const open: SvgElement[] = []
  for (const { groups: { data, closing, name, rest = '', text } = {} } of xml.matchAll(NODE)) {
    const parent = open.at(-1) ?? document
    if (closing) open.pop()
    else if (data || text) parent.children.push(data ?? expand(text ?? ''))
    else if (name) {
      const element: SvgElement = { name: name.replace(/^svg:/, ''), attributes: {}, children: [] }
      for (const [, written = '', value = ''] of rest.matchAll(ATTRIBUTE)) {
        // XML lets a file choose its prefixes, and HTML knows only this one.
        const key = written.replace(/^.+:href$/, 'xlink:href')
        if (!DROPPED_ATTRIBUTE.test(key)) element.attributes[key] = expand(value.slice(1, -1))
      }
      if (!DROPPED_ELEMENT.test(element.name)) parent.children.push(element)
      if (!rest.endsWith('/')) open.push(element)
    }
  }
  const [, root] = elementsOf(document)
  return root?.name === 'svg' ? root : undefined
}

/** An element and all inside it, in document order. */
export function elementsOf(element: SvgElement): SvgElement[] {
  return [element, ...element.children.flatMap((child) => (typeof child === 'string' ? [] : elementsOf(child)))]
}

/** Illustrator offers UTF-16 and ISO 8859-1 besides UTF-8. */
function decodeXml(bytes: Uint8Array): string {
  if (bytes[0] === 0xff || bytes[0] === 0xfe)
    return new TextDecoder(`utf-16${bytes[0] === 0xff ? 'le' : 'be'}`).decode(bytes)
  const text = new TextDecoder().decode(bytes)
  const declared = /^<\?xml[^>]+encoding=["']([\w-]+)/.exec(text)?.[1]
  return declared && text.includes('\ufffd') ? new TextDecoder(declared).decode(bytes) : text
}
