import { type Code, edit } from '../../../source-maps/code.ts'
import type { Chunk } from '../graph.ts'

/** A file's URL, relative to the chunk that loads it, and its integrity hash, which may be empty. */
export type FileLink = [url: string, integrity: string]

/** What a chunk's `import()` calls must fetch first. */
export interface LazyFiles {
  /** By name. A chunk whose hash is empty here gets it from the chunk that loaded this one. */
  chunks: Map<string, FileLink>
  /** The names of a target and of its static imports, in the order in which they run. */
  chunksOf(target: string): string[]
  sheetsOf(target: string): FileLink[]
}

/** Makes each `import()` wait until its chunks have passed their integrity check, and its stylesheets apply. */
export function withLazyLoading({ code, importCalls }: Chunk, { chunks, chunksOf, sheetsOf }: LazyFiles): Code {
  const indexes = new Map([...chunks.keys()].map((name, index) => [name, index]))
  const loaders = new Set<string>()
  const edits = importCalls.flatMap(({ start, end, target }) => {
    const [own, sheets] = [chunksOf(target).flatMap((name) => indexes.get(name) ?? []), sheetsOf(target)]
    if (own.length + sheets.length === 0) return []
    if (sheets.length > 0) loaders.add(STYLE_LOADER)
    const styles = sheets.length > 0 ? [`__loadStyles(${JSON.stringify(sheets)})`] : []
    const ready = own.length > 0 ? `__loadChunks(${[JSON.stringify(own), ...styles]})` : styles
    return [
      { start, end: start, text: `${ready}.then(()=>` },
      { start: end, end, text: ')' },
    ]
  })
  if (chunks.size > 0) loaders.add(chunkLoader([...chunks.values()]))
  const last = code.code.length
  const text = [...loaders].map((loader) => `\n${loader.replaceAll('\n', '')}`).join('')
  return text ? edit(code, [...edits, { start: last, end: last, text }]) : code
}

// The loaders run in the browser. They are function declarations, since a chunk may call `import()` at its top level.

const STYLE_LOADER = `
function __loadStyles(sheets){if(typeof document>"u")return Promise.resolve();
var d=document;return Promise.all(sheets.map(s=>{var u=new URL(s[0],import.meta.url).href,
l=[...d.querySelectorAll("link[rel=stylesheet]")].find(l=>l.href.split("?")[0]===u);
if(!l){var n=d.querySelector("[data-style-nonce],link[rel=stylesheet][nonce]");
l=d.createElement("link");l.rel="stylesheet";l.href=u;l.crossOrigin="";l.integrity=s[1];if(n)l.nonce=n.nonce;
l.ready=new Promise((ok,fail)=>{l.onload=ok;l.onerror=()=>{l.remove();fail(new Error("Cannot load "+u))}});
d.head.append(l)}return l.ready}))}`

/**
 * Fetches chunks in parallel with `modulepreload` links, which check them without running them.
 *
 * A link does not always settle the matter. WebKit ignores its `integrity`, Firefox fires `error` for a module that the
 * page has fetched already, and older browsers fire nothing. Calling `import()` regardless is unsafe, because it fetches
 * a refused chunk again without the check. So a module script then checks and runs each chunk in turn, once the styles
 * apply. If Trusted Types forbid that script, only a link's real failure stops the import. Firefox, whose `vendor` is
 * empty, remembers such a failure by itself.
 *
 * The hashes, the outcomes and the nonce are shared by the whole document. The nonce is read as soon as the chunk runs,
 * because the tags that Turbo swaps in later have nonces that the document does not know. The tags stand outside the
 * head, from which Turbo would remove them before they fire an event.
 */
function chunkLoader(links: FileLink[]): string {
  return `
function __loadChunks(wanted,styles){if(typeof document>"u")return Promise.resolve();
var d=document,k=Symbol.for("assets.chunks"),p=d[k]||(d[k]={hashes:{},checked:{}}),vendor=navigator.vendor,failed,
n=d.querySelector("script[nonce]:not([data-style-nonce])"),
all=${JSON.stringify(links)}.map(c=>{var u=new URL(c[0],import.meta.url).href;if(c[1])p.hashes[u]=c[1];return u}),
urls=wanted.map(i=>all[i]).filter(u=>p.hashes[u]),
add=(tag,u,more)=>new Promise(done=>{
var e=Object.assign(d.createElement(tag),{crossOrigin:"",integrity:p.hashes[u],nonce:p.nonce},more);
e.onload=e.onerror=v=>{e.remove();done(v.type=="load")};d.documentElement.append(e)}),
preload=u=>d.createElement("link").relList.supports("modulepreload")&&
add("link",u,{rel:"modulepreload",href:u}).then(ok=>{failed=failed||!ok;return ok&&!/Apple/.test(vendor)}),
run=u=>add("script",u,{type:"module",src:u}).catch(()=>!(failed&&vendor)).then(ok=>{
if(!(p.checked[u]=ok))throw new TypeError("Cannot load "+u)});
p.nonce=p.nonce||n&&n.nonce||"";
return Promise.all([Promise.all(urls.map(u=>p.checked[u]||preload(u))),styles]).then(r=>
r[0].every(ok=>ok)?urls.forEach(u=>p.checked[u]=true):urls.reduce((last,u)=>last.then(()=>run(u)),Promise.resolve()))}
__loadChunks([]);`
}
