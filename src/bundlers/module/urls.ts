import { encodePath } from '../../../helpers/urls.ts'
import { OUT_DIR } from '../output-pattern.ts'

/** The virtual module that replaces `import.meta.url` in a classic script. */
export const SCRIPT_URL = '\0script-url'

export function markedUrl(file: string): string {
  return JSON.stringify(OUT_DIR + encodePath(file))
}

/** Code for the absolute URL of a built file. */
export function runtimeUrl(file: string): string {
  return `/* @__PURE__ */ (() => new URL(${markedUrl(file)}, import.meta.url).href)()`
}

/** Code for a function of a URL. A worker's script must be on the page's origin, so one on a CDN is loaded by a blob. */
export function onPageOrigin(classic: boolean): string {
  const load = classic ? '"importScripts("+JSON.stringify(u)+")"' : '"import"+JSON.stringify(u)'
  return `(u=>u.origin===self.origin?u:URL.createObjectURL(new Blob([${load}],{type:"text/javascript"})))`
}
