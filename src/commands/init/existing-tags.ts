// Reads the tags that an app's views have today, so that those which replace them mean the same.

/** By name. `true` stands for an attribute without a value. */
export type TagAttributes = Record<string, string | true>

const QUOTED = `"[^"]*"|'[^']*'`
/** In HTML, and in Pug. A quoted value may hold the character that ends the tag. */
const TAG = new RegExp(`(?:<(?:script|link)\\s|\\b(?:script|link)\\()(?:${QUOTED}|[^>)"'])*`, 'gi')
const ATTRIBUTE = new RegExp(`([\\w-]+)(?:\\s*=\\s*(${QUOTED}|[^\\s,]+))?`, 'g')

/** The attributes that decide when and how a file applies, from the first tag in `views` that names it. */
export function loadingAttributes(views: string, name: string): TagAttributes {
  const tag = views.match(TAG)?.find((text) => text.includes(`/${name}`)) ?? ''
  const written = new Map<string, string>()
  for (const [, key = '', value = ''] of tag.matchAll(ATTRIBUTE)) {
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
