import type { ServerResponse } from 'node:http'
import type { Failure } from '../../backend.ts'

const DEFAULT_PAGE = /^<!DOCTYPE html>\n<html lang="en">\n.*<title>Error<\/title>.*<body>\n<pre>(.*)<\/pre>\n<\/body>/s
const ENTITIES: Record<string, string> = {
  '<br>': '\n',
  '&nbsp;': ' ',
  '&lt;': '<',
  '&gt;': '>',
  '&quot;': '"',
  '&#39;': "'",
  '&amp;': '&',
}

/**
 * An error that no middleware handles reaches no hook of ours. But Express and Connect then send a page of their own that
 * shows its stack. Returns the function that reads the failure from such a page, and gives undefined for any other.
 */
export function failureReader(
  response: ServerResponse & { render?: (...args: unknown[]) => unknown },
): (html: string) => Failure | undefined {
  let view: string | undefined
  const { render } = response
  if (render) {
    response.render = (...args) => {
      view ??= String(args[0])
      return render.apply(response, args)
    }
  }
  return (html) => {
    const escaped = response.statusCode >= 500 ? DEFAULT_PAGE.exec(html)?.[1] : undefined
    const stack = escaped?.replace(/<br>|&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity)
    return stack === undefined ? undefined : { stack, view }
  }
}
