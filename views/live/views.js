/** The views that may have gone into the open document. */
export class UsedViews {
  #own = new Set()
  #since = Infinity
  #isKnown = true

  /** Takes what a tag says was rendered. Earlier bodies still count, since Turbo and htmx keep parts of them. */
  add(views) {
    this.#isKnown &&= views !== undefined
    if (!views) return
    for (const id of views.own) this.#own.add(id)
    this.#since = Math.min(this.#since, views.since)
  }

  /** Whether all changes since the views had the hash `shown` are edits to templates that the document does not use. */
  canIgnore(shown, edits = []) {
    const first = edits.findIndex(({ from }) => from === shown)
    if (!this.#isKnown || first === -1) return false
    const templates = edits.slice(first).flatMap((edit) => Object.entries(edit.templates))
    return templates.every(([id, sharedAt]) => !this.#own.has(id) && sharedAt < this.#since)
  }
}
