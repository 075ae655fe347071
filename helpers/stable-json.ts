/** Orders texts by their UTF-8 bytes, so that the order is the same under every locale and platform. */
export function bytewise(a: string, b: string): number {
  // UTF-16 and UTF-8 disagree only about characters that take a surrogate pair.
  const [first, second] = /[\ud800-\udfff]/.test(a + b) ? [bytesOf(a), bytesOf(b)] : [a, b]
  return first < second ? -1 : Number(first > second)
}

/** A text with one character for each UTF-8 byte. */
function bytesOf(text: string): string {
  return Array.from(new TextEncoder().encode(text), (byte) => String.fromCharCode(byte)).join('')
}

/** JSON with sorted keys, so that equal values give equal bytes. */
export function stableJson(value: unknown): string {
  const sorted = (_key: string, inner: unknown): unknown =>
    typeof inner === 'object' && inner !== null && !Array.isArray(inner)
      ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => bytewise(a, b)))
      : inner
  return `${JSON.stringify(value, sorted, 2)}\n`
}
