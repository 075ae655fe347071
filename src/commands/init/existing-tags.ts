// Reads the tags that an app's views have today, so that those which replace them mean the same.

import { escapeRegExp } from '../../base/patterns.ts'

/** By name. `true` stands for an attribute without a value. */
export type TagAttributes = Record<string, string | true>

const QUOTED = `"[^"]*"|'[^']*'`
/** In HTML, and in Pug. A quoted value may hold the character that ends the tag. */
const TAG = new RegExp(`(?:<(?:script|link)\\s|\\b(?:script|link)\\()(?:${QUOTED}|[^>)"'])*`, 'gi')
const ATTRIBUTE = new RegExp(`([\\w-]+)(?:\\s*=\\s*(${QUOTED}|[^\\s,]+))?`, 'g')

const COMMENT = /<!--[\s\S]*?-->|\{#[\s\S]*?#\}|^\s*\/\/.*/gm
const FILE_URL = /(?:https?:)?[\w@~./-]+\.(?:m?js|css)(?![\w.])/

/** The URLs of the site's own scripts and stylesheets that a view loads, without what a template puts before them. */
export function loadedUrls(view: string): string[] {
  const urls = (view.replace(COMMENT, '').match(TAG) ?? []).flatMap((tag) => FILE_URL.exec(tag)?.[0] ?? [])
  return [...new Set(urls)].filter((url) => !/^(https?:)?\/\//.test(url))
}

export function isUrlOf(url: string, name: string): boolean {
  return `/${url}`.endsWith(`/${name}`)
}

/** The attributes that decide when and how a file applies, from its tag in `views`. */
export function loadingAttributes(views: string, name: string): TagAttributes {
  const written = new Map<string, string>()
  for (const [, key = '', value = ''] of tagOf(views, name).matchAll(ATTRIBUTE)) {
    written.set(key.toLowerCase(), value.replace(/^["']|["']$/g, ''))
  }
  const kept: TagAttributes = {}
  for (const flag of ['defer', 'async', 'nomodule']) if (written.has(flag)) kept[flag] = true
  if (written.get('type') === 'module') kept.type = 'module'
  // With `onload`, a stylesheet is for print only until it has loaded.
  const media = written.has('onload') ? undefined : written.get('media')
  if (media) kept.media = media
  return kept
}

/** Whether the views have a tag for this script that runs it at once, while the page is still being parsed. */
export function isBlocking(views: string, name: string): boolean {
  const { defer, async, type } = loadingAttributes(views, name)
  return tagOf(views, name) !== '' && !defer && !async && !type
}

/** Of the URLs that end in the name, the shortest wins: a longer one may be of another folder, or of another site. */
function tagOf(views: string, name: string): string {
  const endsInName = new RegExp(`[\\s"'=]([^\\s"'=]*/)?${escapeRegExp(name)}(?![\\w.])`)
  const candidates = (views.match(TAG) ?? []).flatMap((tag) => {
    const url = endsInName.exec(tag)?.[0]
    return url ? [{ tag, url }] : []
  })
  return candidates.sort((a, b) => a.url.length - b.url.length)[0]?.tag ?? ''
}
