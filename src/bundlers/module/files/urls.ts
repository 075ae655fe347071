import { WORKERS } from '../../../../helpers/manifest.ts'
import { encodePath } from '../../../../helpers/urls.ts'
import { OUT_DIR } from '../../output-pattern.ts'

/** The virtual module that replaces `import.meta.url` in a classic script. */
export const SCRIPT_URL = '\0script-url'
/** The virtual module with the functions that take a script's URL to the page's origin, where a worker must come from. */
export const WORKER_URLS = '\0worker-urls'

/** The code of these modules, by id. */
export const URL_MODULES: Record<string, string> = {
  [SCRIPT_URL]:
    'export default self.document ? document.currentScript.src || document.baseURI : self.__scriptUrl || location.href',
  // Under a host, a script's tag says where the app itself serves the workers. If it does not, a blob has to load them.
  [WORKER_URLS]: `const tags = globalThis.document?.querySelectorAll?.("script[data-assets-workers]") ?? []
const blobs = {}
export function onApp(url) {
  const [, outDir, file] = /^(.*?\\/)${WORKERS.replace('/', '\\/')}(.*)/.exec(url) ?? []
  const tag = outDir && Array.from(tags).find(({ src }) => !src || src.startsWith(outDir))
  if (!tag) return url
  const href = location.origin + tag.dataset.assetsWorkers + file
  return url.href ? new URL(href) : href
}
export function startable(url, isClassic) {
  if (url.origin === self.origin) return url
  const code = (isClassic ? "importScripts(self.__scriptUrl=" : "import") + JSON.stringify(url) + (isClassic ? ")" : "")
  return blobs[code] ??= URL.createObjectURL(new Blob([code], { type: "text/javascript" }))
}`,
}

export function markedUrl(file: string): string {
  return JSON.stringify(OUT_DIR + encodePath(file))
}

/** Code for the absolute URL of a built file. */
export function runtimeUrl(file: string): string {
  return `/* @__PURE__ */ (() => new URL(${markedUrl(file)}, import.meta.url).href)()`
}
