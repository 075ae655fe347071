import { posix } from 'node:path'
import { sha256 } from '../../base/digest.ts'
import { withoutPackageLayout } from '../../base/packages.ts'
import type { Project } from '../../files/project.ts'
import { type Code, edit } from '../../source-maps/code.ts'
import type { Chunk, Graph } from './graph.ts'

/** Imported stylesheets that are built as one file. */
export interface SheetGroup {
  name: string
  ids: string[]
}

/**
 * Groups the stylesheets that modules import. Two are joined only if they are always adjacent, so each ends up in one
 * file and every page gets them in import order. The result is keyed by the id of each group's first stylesheet.
 */
export function groupStyles(
  project: Project,
  { chunks, sheets }: Graph,
  folder: string,
  join: boolean,
): Map<string, SheetGroup> {
  const after = new Map<string, string | undefined>()
  const before = new Map<string, string | undefined>()
  const note = (neighbours: typeof after, id: string, neighbour: string | undefined): void => {
    neighbours.set(id, neighbours.has(id) && neighbours.get(id) !== neighbour ? undefined : neighbour)
  }
  for (const { styles } of chunks) {
    for (const [index, id] of styles.entries()) {
      note(after, id, styles[index + 1])
      note(before, id, styles[index - 1])
    }
  }
  const groups = new Map<string, SheetGroup>()
  const placed = new Set<string>()
  const names = new Set<string>()
  for (const first of after.keys()) {
    if (placed.has(first)) continue
    const ids = [first]
    for (let next = after.get(first); join && next && before.get(next) === ids.at(-1); next = after.get(next))
      ids.push(next)
    for (const id of ids) placed.add(id)
    const last = project.file(project.pathOf(sheets[ids.at(-1) ?? first]?.file ?? first))
    const stem = `${folder}/${posix.basename(last.name, '.css')}`
    const name = `${stem}${names.has(stem.toLowerCase()) ? `.${sha256(withoutPackageLayout(first)).slice(0, 6)}` : ''}.css`
    names.add(stem.toLowerCase())
    groups.set(first, { name, ids })
  }
  return groups
}

// Runs in the browser. Fetches a chunk and its styles in parallel, and runs it once they apply. Uses the page's nonces.
const LOADER = `
function __loadStyles(chunk,sheets){if(typeof document>"u")return Promise.resolve();
var d=document,url=p=>new URL(p,import.meta.url).href,add=(rel,p,integrity,from)=>{
var l=d.createElement("link"),n=d.querySelector(from);l.rel=rel;l.href=url(p);l.crossOrigin="";
if(integrity)l.integrity=integrity;if(n)l.nonce=n.nonce;return d.head.appendChild(l)};
add("modulepreload",chunk,"","script[type=module][nonce]");
return Promise.all(sheets.map(s=>{var l=[...d.querySelectorAll("link[rel=stylesheet]")].find(l=>l.href.split("?")[0]===url(s[0]));
if(!l){l=add("stylesheet",s[0],s[1],"[data-style-nonce],link[rel=stylesheet][nonce]");l.ready=new Promise((ok,fail)=>{
l.onload=ok;l.onerror=()=>{l.remove();fail(new Error("Cannot load "+l.href))}})}return l.ready}))}`.replace(
  /(?<!^)\n/g,
  '',
)

/** Makes each `import()` wait for its chunk's stylesheets. `sheetsOf` returns their URLs and integrity hashes. */
export function withStyleLoading({ code, styledImports }: Chunk, sheetsOf: (chunk: string) => string[][]): Code {
  const edits = styledImports.flatMap(({ start, end, specifier, target }) => {
    const call = `__loadStyles(${JSON.stringify(specifier)},${JSON.stringify(sheetsOf(target))})`
    return [
      { start, end: start, text: `${call}.then(()=>` },
      { start: end, end, text: ')' },
    ]
  })
  const last = code.code.length
  return edits.length === 0 ? code : edit(code, [...edits, { start: last, end: last, text: LOADER }])
}
