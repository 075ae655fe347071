// The types of what a module can import. Add "fastify-assets/client" to "types" in tsconfig.json.

/** Declare your own variables by adding to this interface. */
interface ImportMetaEnv {
  readonly MODE: string
  readonly DEV: boolean
  readonly PROD: boolean
  readonly SSR: boolean
  /** The URL of `outDir`, with a slash at the end. */
  readonly BASE_URL: string
  readonly [name: `PUBLIC_${string}`]: string | undefined
}

interface ImportGlobOptions {
  /** Imports all files at once. Otherwise each value is a function that imports one. */
  eager?: boolean
  /** The export to take, in place of the whole module. */
  import?: string
  /** Added to each import, such as `?raw`. */
  query?: string | Record<string, string | number | boolean>
  /** The folder at which relative patterns and the keys start. */
  base?: string
  /** Also takes dotfiles and `node_modules`. */
  exhaustive?: boolean
  caseSensitive?: boolean
}

type ImportGlobText = ImportGlobOptions & { query: '?raw' | '?url' | '?inline'; import: 'default' }

// biome-ignore lint/suspicious/noExplicitAny: code that was written for Vite uses these values without a cast.
type ImportHotValues = Record<string, any>

interface ImportHotUpdate {
  type: 'update'
  updates: { type: 'js-update'; path: string; acceptedPath: string; timestamp: number }[]
}

/** What the listeners of each event get. */
interface ImportHotEvents {
  'vite:beforeUpdate': ImportHotUpdate
  'vite:afterUpdate': ImportHotUpdate
  'vite:beforeFullReload': { type: 'full-reload' }
  'vite:beforePrune': { type: 'prune'; paths: string[] }
  'vite:invalidate': { path: string; message: string | undefined }
  'vite:error': { type: 'error'; err: { message: string; frame?: string; hint?: string } }
  'vite:ws:connect': object
  'vite:ws:disconnect': object
}

interface ImportMetaHot {
  /** The same object for each run of this module. */
  readonly data: ImportHotValues
  /** An update of this module stops here. The callback gets the new exports. */
  accept(callback?: (module: ImportHotValues | undefined) => void): void
  /** An update of this import stops here, and this module does not run again. */
  accept(dependency: string, callback?: (module: ImportHotValues | undefined) => void): void
  /** The callback's list has the new exports of the imports that were updated. */
  accept(dependencies: readonly string[], callback?: (modules: (ImportHotValues | undefined)[]) => void): void
  /** The callback runs before this module is replaced or pruned. */
  dispose(callback: (data: ImportHotValues) => unknown): void
  /** The callback runs once nothing imports this module. */
  prune(callback: (data: ImportHotValues) => unknown): void
  /** An update that reaches this module reloads the page. */
  decline(): void
  /** Passes an update that this module has accepted on to its importers. */
  invalidate(message?: string): void
  on<Name extends keyof ImportHotEvents>(event: Name, listener: (payload: ImportHotEvents[Name]) => unknown): void
  off<Name extends keyof ImportHotEvents>(event: Name, listener: (payload: ImportHotEvents[Name]) => unknown): void
}

interface ImportMeta {
  readonly env: ImportMetaEnv
  /** Undefined in production, and wherever modules are not replaced. */
  readonly hot?: ImportMetaHot
  glob<T = string>(patterns: string | string[], options: ImportGlobText & { eager: true }): Record<string, T>
  glob<T = string>(patterns: string | string[], options: ImportGlobText): Record<string, () => Promise<T>>
  glob<T = unknown>(patterns: string | string[], options: ImportGlobOptions & { eager: true }): Record<string, T>
  glob<T = unknown>(patterns: string | string[], options?: ImportGlobOptions): Record<string, () => Promise<T>>
}

declare module 'assets:release*' {
  /** The URL of each file of the release, or of those whose names match the globs after `?`. */
  export const urls: string[]
  /** Changes when one of those files does. */
  export const version: string
  export default urls
}

// These come first, since TypeScript takes the first pattern that matches.
declare module '*.module.css' {
  const classes: { readonly [name: string]: string }
  export default classes
}
declare module '*.module.pcss' {
  const classes: { readonly [name: string]: string }
  export default classes
}
declare module '*.module.postcss' {
  const classes: { readonly [name: string]: string }
  export default classes
}
declare module '*.module.scss' {
  const classes: { readonly [name: string]: string }
  export default classes
}
declare module '*.module.sass' {
  const classes: { readonly [name: string]: string }
  export default classes
}
declare module '*.module.less' {
  const classes: { readonly [name: string]: string }
  export default classes
}

declare module '*.css' {}
declare module '*.pcss' {}
declare module '*.postcss' {}
declare module '*.scss' {}
declare module '*.sass' {}
declare module '*.less' {}

declare module '*?raw' {
  const text: string
  export default text
}
declare module '*?inline' {
  const text: string
  export default text
}
declare module '*?worker' {
  const WorkerOfFile: new (options?: { name?: string }) => Worker
  export default WorkerOfFile
}
declare module '*?worker&inline' {
  const WorkerOfFile: new (options?: { name?: string }) => Worker
  export default WorkerOfFile
}
declare module '*?sharedworker' {
  const WorkerOfFile: new (options?: { name?: string }) => SharedWorker
  export default WorkerOfFile
}
declare module '*?sharedworker&inline' {
  const WorkerOfFile: new (options?: { name?: string }) => SharedWorker
  export default WorkerOfFile
}
declare module '*.wasm?init' {
  export default function init(imports?: WebAssembly.Imports): Promise<WebAssembly.Instance>
}
declare module '*?url' {
  const url: string
  export default url
}

declare module '*?no-inline' {
  const url: string
  export default url
}
declare module '*?url&inline' {
  const url: string
  export default url
}
declare module '*?url&no-inline' {
  const url: string
  export default url
}
declare module '*?worker&url' {
  const url: string
  export default url
}
declare module '*?sharedworker&url' {
  const url: string
  export default url
}
declare module '*.apng' {
  const url: string
  export default url
}
declare module '*.avif' {
  const url: string
  export default url
}
declare module '*.bmp' {
  const url: string
  export default url
}
declare module '*.gif' {
  const url: string
  export default url
}
declare module '*.ico' {
  const url: string
  export default url
}
declare module '*.jpeg' {
  const url: string
  export default url
}
declare module '*.jpg' {
  const url: string
  export default url
}
declare module '*.jxl' {
  const url: string
  export default url
}
declare module '*.png' {
  const url: string
  export default url
}
declare module '*.svg' {
  const url: string
  export default url
}
declare module '*.webp' {
  const url: string
  export default url
}
declare module '*.eot' {
  const url: string
  export default url
}
declare module '*.otf' {
  const url: string
  export default url
}
declare module '*.ttf' {
  const url: string
  export default url
}
declare module '*.woff' {
  const url: string
  export default url
}
declare module '*.woff2' {
  const url: string
  export default url
}
declare module '*.aac' {
  const url: string
  export default url
}
declare module '*.flac' {
  const url: string
  export default url
}
declare module '*.m4a' {
  const url: string
  export default url
}
declare module '*.mov' {
  const url: string
  export default url
}
declare module '*.mp3' {
  const url: string
  export default url
}
declare module '*.mp4' {
  const url: string
  export default url
}
declare module '*.ogg' {
  const url: string
  export default url
}
declare module '*.opus' {
  const url: string
  export default url
}
declare module '*.vtt' {
  const url: string
  export default url
}
declare module '*.wav' {
  const url: string
  export default url
}
declare module '*.webm' {
  const url: string
  export default url
}
declare module '*.pdf' {
  const url: string
  export default url
}
declare module '*.txt' {
  const url: string
  export default url
}
declare module '*.wasm' {
  const url: string
  export default url
}
declare module '*.webmanifest' {
  const url: string
  export default url
}
