import type { ServerResponse } from 'node:http'
import { type Development, onRender } from '../../backend.ts'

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
 * shows its stack. Returns the function that gives our error page for such a page, and undefined for any other.
 */
export function errorPageFor(response: ServerResponse, development: Development): (html: string) => string | undefined {
  let view: string | undefined
  onRender(response, ['render'], (name) => {
    view ??= name
  })
  return (html) => {
    const escaped = response.statusCode >= 500 ? DEFAULT_PAGE.exec(html)?.[1] : undefined
    const stack = escaped?.replace(/<br>|&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity)
    return stack === undefined ? undefined : development.errorPage(response.req, { stack, view })
  }
}
