import { resolve } from 'node:path'
import { sha256 } from '../../base/digest.ts'
import { isInside } from '../../base/file-names.ts'
import type { AssetRequest } from '../http.ts'
import type { EtaLike } from '../options.ts'
import type { ViewFile } from './views.ts'

/** A page that has missed more edits than this reloads. */
const MOST_EDITS = 20

/** What was rendered for a page. Its tag carries this to the browser. */
export interface PageViews {
  /** The ids of the templates that were rendered for this page alone. */
  own: string[]
  /** When the page was requested. Each shared rendering from then on may be part of it. */
  since: number
}

/** A change to the content of Eta's templates, and to no other view. */
export interface ViewEdit {
  /** The hash of all views before the change. */
  from: string
  /** The id of each changed template, with the time of its last shared rendering, or 0. */
  templates: Record<string, number>
}

/**
 * Records which templates Eta renders, so that a page can ignore an edit to the others.
 *
 * A template that is rendered with the helpers of a page's own request belongs to that page alone. Any other rendering
 * is shared: it may be a fragment for htmx, a Turbo visit or a message on a WebSocket, and the server cannot know which
 * open page shows it. So a shared rendering counts for every page that was requested before it.
 */
export class Renderings {
  readonly #folder: string
  readonly #extension: string
  readonly #requests = new WeakMap<AssetRequest, { own: Set<string>; since: number }>()
  readonly #ownByHelpers = new WeakMap<object, Set<string>>()
  readonly #sharedAt = new Map<string, number>()
  #lastRenderedAt = 0
  /** When Eta last worked on a template without telling its file. That counts as a shared rendering of all templates. */
  #unknownAt = 0
  /** When Eta began to compile a template that has not run since, or 0. A template with a syntax error never runs. */
  #compiledAt = 0
  #known: { digest: string; signatures: Map<string, string> } | undefined
  #edits: ViewEdit[] = []

  constructor({ config }: EtaLike) {
    this.#folder = resolve(config.views ?? '')
    this.#extension = config.defaultExtension || '.eta'
    // Eta runs the header at the start of each template, layout and partial.
    const header = `this.config.onAssetsRendering?.(options?.filepath, ${config.varName}?.assets);`
    if (!config.functionHeader.includes(header)) config.functionHeader = `${header}${config.functionHeader}`
    Object.assign(config, {
      onAssetsRendering: (file: string | undefined, helpers: object) => this.#noteRendering(file, helpers),
      // All instances of Eta share the default list, so it must not be changed in place.
      plugins: [...(config.plugins ?? []), { processTemplate: (template: string) => this.#noteCompiling(template) }],
    })
  }

  /** Call before the app handles the request. `helpers` are those of its response. */
  noteRequest(request: AssetRequest, helpers: unknown): void {
    const own = new Set<string>()
    this.#requests.set(request, { own, since: now() })
    if (isForOnePage(request) && helpers instanceof Object) this.#ownByHelpers.set(helpers, own)
  }

  /** Returns undefined if Eta has rendered nothing since the request began: something else has made that page. */
  of(request: AssetRequest): PageViews | undefined {
    const page = this.#requests.get(request)
    return page && this.#lastRenderedAt >= page.since ? { own: [...page.own], since: page.since } : undefined
  }

  /** Returns the latest edits, which lead to `views` without a gap. Any other change to the views empties the list. */
  editsUpTo(views: ViewFile[], digest: string): ViewEdit[] {
    const known = this.#known
    if (known?.digest === digest) return this.#edits
    const signatures = new Map(views.map(({ path, signature }) => [path, signature]))
    this.#known = { digest, signatures }
    const changed = [...signatures.keys()].filter((path) => signatures.get(path) !== known?.signatures.get(path))
    const isEdit =
      known?.signatures.size === signatures.size &&
      changed.every((path) => known.signatures.has(path) && this.#isTemplate(path))
    const templates = changed.map(idOf).map((id) => [id, this.#lastSharedAt(id)])
    this.#edits = isEdit
      ? [...this.#edits, { from: known.digest, templates: Object.fromEntries(templates) }].slice(-MOST_EDITS)
      : []
    return this.#edits
  }

  #isTemplate(path: string): boolean {
    return path.endsWith(this.#extension) && isInside(path, this.#folder)
  }

  #lastSharedAt(id: string): number {
    return Math.max(this.#sharedAt.get(id) ?? 0, this.#unknownAt, this.#compiledAt)
  }

  #noteCompiling(template: string): string {
    this.#unknownAt = Math.max(this.#unknownAt, this.#compiledAt)
    this.#compiledAt = now()
    return template
  }

  #noteRendering(file: string | undefined, helpers: object): void {
    this.#compiledAt = 0
    this.#lastRenderedAt = now()
    const own = this.#ownByHelpers.get(helpers)
    if (file === undefined) this.#unknownAt = now()
    else if (own) own.add(idOf(file))
    else this.#sharedAt.set(idOf(file), now())
  }
}

/** Whether a tab loads or morphs its page. A `POST` may also send what it renders to other pages. */
function isForOnePage({ method, headers }: AssetRequest): boolean {
  return method === 'GET' && (headers['sec-fetch-dest'] === 'document' || headers['x-assets-morph'] !== undefined)
}

/** A hash, since any host may read it. On Windows and macOS, a template's name may be spelled unlike its file's. */
function idOf(path: string): string {
  return sha256(resolve(path).normalize().toLowerCase()).slice(0, 8)
}

/** Unlike `Date.now()`, this never goes back. */
function now(): number {
  return performance.timeOrigin + performance.now()
}
