import { Controller } from '@hotwired/stimulus'

/** Tints the site red, which spares eyes that have adapted to the dark. The choice is kept from page to page. */
export default class extends Controller {
  connect(): void {
    this.#show(localStorage.getItem('red-light') === 'true')
  }

  toggle(): void {
    const on = this.element.getAttribute('aria-pressed') !== 'true'
    localStorage.setItem('red-light', String(on))
    this.#show(on)
  }

  #show(on: boolean): void {
    document.documentElement.classList.toggle('red-light', on)
    this.element.setAttribute('aria-pressed', String(on))
  }
}
