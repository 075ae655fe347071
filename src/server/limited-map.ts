/** A map whose keys come from requests, and which therefore must not grow without limit. The oldest entry goes first. */
export class LimitedMap<Key, Value> extends Map<Key, Value> {
  readonly #limit: number

  constructor(limit: number) {
    super()
    this.#limit = limit
  }

  override set(key: Key, value: Value): this {
    if (this.size >= this.#limit && !this.has(key)) this.delete(this.keys().next().value as Key)
    return super.set(key, value)
  }
}
