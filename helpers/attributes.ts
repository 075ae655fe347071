type Scalar = string | number | boolean | null | undefined

/** HTML attributes. `true` is a bare attribute; `false`, `null` and `undefined` drop it; `data: {}` nests. */
export interface Attributes {
  [name: string]: Scalar | readonly Scalar[] | Record<string, unknown>
}

const ENTITIES: Record<string, string> = { '&': '&amp;', '<': '&lt;', '>': '&gt;', '"': '&quot;', "'": '&#39;' }

// HTML, section 13.1.2.3: anything but controls, spaces, quotes, ">", "/" and "=". "<" is a parse error too.
const VALID_NAME = /^[^\p{Cc}\s"'<>/=]+$/u

export function escapeHtml(text: string): string {
  return text.replace(/[&<>"']/g, (character) => ENTITIES[character] ?? character)
}

/** JSON without a `<`, which could end the script element that holds it. */
export function jsonForHtml(value: object): string {
  return JSON.stringify(value).replaceAll('<', '\\u003c')
}

/** An opening tag. Later sets of attributes override earlier ones. */
export function openTag(element: string, ...sets: (Attributes | undefined)[]): string {
  const attributes: Attributes = Object.assign({}, ...sets)
  let html = `<${element}`
  for (const name in attributes) html += render(name, attributes[name])
  return `${html}>`
}

function render(name: string, value: Attributes[string]): string {
  if (!VALID_NAME.test(name)) throw new Error(`${JSON.stringify(name)} is not a valid HTML attribute name.`)
  if (value === false || value === null || value === undefined) return ''
  if (value === true) return ` ${name}`
  if (Array.isArray(value)) return render(name, value.filter(Boolean).join(' '))
  if (typeof value !== 'object') return ` ${name}="${escapeHtml(String(value))}"`
  return Object.entries(value)
    .map(([key, inner]) => render(`${name}-${kebabCase(key)}`, nestedValue(name, inner)))
    .join('')
}

function nestedValue(group: string, value: unknown): Scalar {
  if (typeof value === 'object' && value !== null) return JSON.stringify(value)
  // ARIA states are the words "true" and "false"; a bare or missing attribute means something else.
  return group === 'aria' && typeof value === 'boolean' ? String(value) : (value as Scalar)
}

// The inverse of the `dataset` mapping: `turboTrack` becomes `turbo-track`.
const kebabCase = (key: string): string => key.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)
