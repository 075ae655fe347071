// TypeScript 7.1 and later get this file for "fastify-assets/client". Earlier versions cannot parse it.

/// <reference path="./client.d.ts" />

declare module '*' with { type: 'css' } {
  const sheet: CSSStyleSheet
  export default sheet
}
declare module '*' with { type: 'text' } {
  const text: string
  export default text
}
declare module '*' with { type: 'bytes' } {
  const bytes: Uint8Array<ArrayBuffer>
  export default bytes
}
