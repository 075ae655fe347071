import { readFileSync } from 'node:fs'
import { join } from 'node:path'
import { checkout } from './project.ts'

/** The code blocks from a heading of a page in docs/ to the next heading. Without `heading`, those below the title. */
export function blocksOf(doc, heading?) {
  const text = readFileSync(join(checkout, 'docs', doc), 'utf8')
  const sections = text.split(/^#{2,} /m)
  const section = heading ? sections.find((text) => text.startsWith(`${heading}\n`)) : sections[0]
  if (section === undefined) throw new Error(`${doc} has no section "${heading}"`)
  return [...section.matchAll(/^```\w+\n(.*?)^```/gms)].map(([, code]) => code)
}

/** The blocks whose first line is a comment that names a file, by that name and without that line. */
export function filesOf(doc, heading?) {
  const named = blocksOf(doc, heading).map((code) =>
    /^(?:\/\/|\/\*|<!--|#) (\S*\.\w+)(?: \*\/| -->)?\n(.*)/s.exec(code),
  )
  return Object.fromEntries(named.filter(Boolean).map(([, name, code]) => [name, code]))
}
