import { join } from 'node:path'
import { inspect } from 'node:util'
import { Eta } from 'eta'
import fastGlob from 'fast-glob'
import { isRecord } from '../../../helpers/manifest.ts'
import { packageFolder, shipped } from '../../base/shipped.ts'

/** The text of each file, by its path in the project. */
export type Files = Record<string, string>

/** Renders each template below a folder of views/init/ to the same path, without its last `.eta`. */
export function renderPart(part: string, data: object): Files {
  const names = fastGlob.sync('**/*.eta', { cwd: join(packageFolder(), 'views/init', part), dot: true }).sort()
  return Object.fromEntries(names.map((name) => [name.slice(0, -'.eta'.length), render(`${part}/${name}`, data)]))
}

/** The tags are `[[ ]]`, since the starter's views hold Eta's usual ones. A line with only a statement leaves no line. */
function render(name: string, data: object): string {
  const template = shipped(`views/init/${name}`)
    .replaceAll('\r\n', '\n')
    .replace(/^ *(\[\[ (?:(?!\]\]).)*\]\])\n/gm, '$1')
  const eta = new Eta({ autoEscape: false, autoTrim: false, tags: ['[[', ']]'] })
  return eta.renderString(template, { ...data, literal, shellWord })
}

/** Plain data as one line of JavaScript. */
export function literal(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(literal).join(', ')}]`
  if (!isRecord(value)) return inspect(value, { breakLength: Infinity })
  const pairs = Object.entries(value).map(
    ([key, item]) => `${/^[a-z_$][\w$]*$/i.test(key) ? key : literal(key)}: ${literal(item)}`,
  )
  return `{ ${pairs.join(', ')} }`
}

/** Text as one word of a shell's command. */
export function shellWord(text: string): string {
  return /^[\w@%+=:,./-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`
}
