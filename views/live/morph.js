import { Idiomorph } from 'idiomorph'

const FIELDS = 'input, textarea, select'
const TEMPORARY_ID = 'assets-morph '

/** Fetches the open page again. Returns undefined if the URL now leads to something else. */
export async function fetchPage() {
  const response = await fetch(location.href, {
    headers: { accept: 'text/html', 'x-assets-morph': '1' },
    cache: 'no-store',
    redirect: 'manual',
  })
  if (!response.headers.get('content-type')?.startsWith('text/html')) return undefined
  return new DOMParser().parseFromString(withOldNonces(await response.text()), 'text/html')
}

/** Merges a page into the open one. What the user has entered, opened or scrolled to stays as it is. */
export function morphInto(next) {
  const { scrollX, scrollY } = window
  const changed = new Set([...document.body.querySelectorAll(FIELDS)].filter(isChanged))
  const keeps = (name, node) => {
    if (name === 'nonce' || (name === 'open' && node.matches('details, dialog'))) return true
    return ['value', 'checked', 'selected'].includes(name) && changed.has(node.closest(FIELDS))
  }
  for (const page of [document, next]) identifyFields(page)
  Idiomorph.morph(document.body, next.body, {
    callbacks: { beforeAttributeUpdated: (name, node) => !keeps(name, node) },
  })
  for (const field of document.querySelectorAll(`[id^="${TEMPORARY_ID}"]`)) field.removeAttribute('id')

  document.title = next.title
  for (const { name, value } of next.documentElement.attributes) document.documentElement.setAttribute(name, value)
  if (window.scrollY !== scrollY) window.scrollTo({ left: scrollX, top: scrollY, behavior: 'instant' })
}

/** The open page's CSP still applies, and knows only the nonces of its own response. */
function withOldNonces(html) {
  const script = document.querySelector('script[nonce]:not([data-style-nonce])')?.nonce
  const style = document.querySelector('style[nonce], link[rel=stylesheet][nonce], [data-style-nonce]')?.nonce ?? script
  return html.replace(/(<(script|style|link)\b[^>]*\snonce=["']?)[^"'\s>]+/gi, (whole, start, tag) => {
    const nonce = tag.toLowerCase() === 'script' ? script : style
    return nonce ? start + nonce : whole
  })
}

/** Idiomorph pairs elements without an id by their position, so a new field would take over its neighbour's text. */
function identifyFields(page) {
  const counts = new Map()
  for (const field of page.body.querySelectorAll(FIELDS)) {
    if (field.id) continue
    const isChoice = ['checkbox', 'radio'].includes(field.type)
    const key = [field.type, field.name, isChoice ? field.value : ''].join(' ')
    counts.set(key, (counts.get(key) ?? 0) + 1)
    field.id = `${TEMPORARY_ID}${key} ${counts.get(key)}`
  }
}

function isChanged(field) {
  if (['checkbox', 'radio'].includes(field.type)) return field.checked !== field.defaultChecked
  if (field.localName !== 'select') return field.value !== field.defaultValue
  const isPreset = field.multiple || [...field.options].some((option) => option.defaultSelected)
  return isPreset
    ? [...field.options].some((option) => option.selected !== option.defaultSelected)
    : field.selectedIndex > 0
}
