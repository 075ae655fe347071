// The element that `islandTag` writes. The loader brings this in when a page first has one.

/** Mounts a module that is not a framework's. React marks its elements with `$$typeof`. */
function mountPlain(element, props, mount) {
  if (typeof mount === 'function') {
    const cleanup = mount(element, props)
    if (!cleanup?.$$typeof) return cleanup
  }
  throw new TypeError(
    `The island "${element.getAttribute('name')}" must export (element, props) => cleanup. A framework's component belongs in a .vue, .svelte, .jsx or .tsx file.`,
  )
}

/** `load(name, true)` resolves to the component's module, and to its framework's `mount` module if it has one. */
export default function defineIsland(load) {
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(':where(assets-island) { display: block }')
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet]

  class Island extends HTMLElement {
    static observedAttributes = ['name', 'props', 'mounted']
    /** The name and props that are mounted, or about to be. */
    #wanted
    #unmount
    #observer
    /** Set while a morph runs. */
    #putBack

    static {
      // With hot replacement on, the build imports this function from views/hot/island.js.
      if (import.meta.hot) {
        load = replaceIslands(load, (island) => {
          island.#wanted = undefined
          island.#update()
        })
      }
    }

    connectedCallback() {
      this.#update()
    }

    disconnectedCallback() {
      // Turbo puts a permanent element back a moment later.
      setTimeout(() => this.#update())
    }

    attributeChangedCallback(attribute, _before, value) {
      if (attribute === 'mounted' && value === null && this.#unmount) this.#keepChildren()
      // A morph may change both attributes.
      else queueMicrotask(() => this.#update())
    }

    /**
     * Any morph copies the server's attributes first, which removes `mounted`, and then the server's children, of which
     * there are none. The component's own stay out of its way until it is done.
     */
    #keepChildren() {
      const { activeElement } = document
      const children = [...this.childNodes]
      const scrolled = [...this.querySelectorAll('*')]
        .map((element) => [element, element.scrollLeft, element.scrollTop])
        .filter(([, left, top]) => left || top)
      this.replaceChildren()
      this.#putBack = () => {
        this.#putBack = undefined
        this.replaceChildren(...children)
        this.setAttribute('mounted', '')
        for (const [element, left, top] of scrolled) element.scrollTo({ left, top, behavior: 'instant' })
        if (this.contains(activeElement)) activeElement.focus({ preventScroll: true })
      }
      queueMicrotask(() => this.#putBack?.())
    }

    async #update() {
      this.#putBack?.()
      const [name, props] = [this.getAttribute('name'), this.getAttribute('props')]
      const key = this.isConnected ? `${name} ${props}` : undefined
      if (key === this.#wanted?.key) return
      const wanted = { key }
      this.#wanted = wanted
      this.#stop()
      if (!key) return

      await this.#whenDue()
      const [component, framework = { default: mountPlain }] = await load(name, true)
      if (wanted !== this.#wanted) return
      if (!component?.default) throw new TypeError(`The island "${name}" needs a script with a default export`)
      // A copy from Turbo's cache has the markup of its last mount.
      this.replaceChildren()
      const cleanup = framework.default(this, JSON.parse(props), component.default)
      this.#unmount = async () => (cleanup instanceof Promise ? await cleanup : cleanup)?.call?.()
      this.setAttribute('mounted', '')
    }

    #stop() {
      const unmount = this.#unmount
      this.#unmount = undefined
      this.#observer?.disconnect()
      this.removeAttribute('mounted')
      unmount?.()
    }

    #whenDue() {
      const when = this.getAttribute('load')
      // Safari has no idle callbacks.
      if (when === 'idle') return new Promise((resolve) => (window.requestIdleCallback ?? setTimeout)(resolve))
      if (when !== 'visible') return undefined
      return new Promise((resolve) => {
        this.#observer = new IntersectionObserver(
          (changes) => changes.some(({ isIntersecting }) => isIntersecting) && resolve(),
        )
        this.#observer.observe(this)
      })
    }
  }
  customElements.define('assets-island', Island)
}
