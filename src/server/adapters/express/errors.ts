import type { ServerResponse } from 'node:http'
import { type Development, failureOf, onRender } from '../../backend.ts'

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

/** What we use of an Express app. Connect does not tell its app. */
export interface ExpressApp {
  parent?: ExpressApp
  get(setting: string): unknown
  use(
    handler: (error: unknown, request: unknown, response: ServerResponse, next: (error: unknown) => void) => void,
  ): void
}

const unhandled = new WeakMap<ServerResponse, unknown>()

/** Ends the outermost app with an error handler that only takes note. In Express's page, a message can pass for stack frames. */
export function noteErrors(app: ExpressApp): void {
  let outermost = app
  while (outermost.parent) outermost = outermost.parent
  outermost.use((error, _request, response, next) => {
    unhandled.set(response, error)
    next(error)
  })
}

/**
 * For an error that no middleware handles, Express and Connect send a page of their own that shows its stack. Returns the
 * function that gives our error page for such a page, and undefined for any other.
 */
export function errorPageFor(response: ServerResponse, development: Development): (html: string) => string | undefined {
  let view: string | undefined
  onRender(response, ['render'], (name) => {
    view ??= name
  })
  return (html) => {
    const escaped = response.statusCode >= 500 ? DEFAULT_PAGE.exec(html)?.[1] : undefined
    const stack = escaped?.replace(/<br>|&#?\w+;/g, (entity) => ENTITIES[entity] ?? entity)
    return stack === undefined
      ? undefined
      : development.errorPage(response.req, failureOf(unhandled.get(response) ?? stack, view))
  }
}
