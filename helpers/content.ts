import type { Content } from './catalog.ts'

export function textOf({ bytes }: Content): string {
  return new TextDecoder().decode(bytes)
}

export function dataUriOf({ type, bytes }: Content): string {
  let binary = ''
  // Convert in chunks, because the number of arguments in a call is limited.
  for (let start = 0; start < bytes.length; start += 8192) {
    binary += String.fromCharCode(...bytes.subarray(start, start + 8192))
  }
  return `data:${type}${type.startsWith('text/') ? ';charset=utf-8' : ''};base64,${btoa(binary)}`
}
