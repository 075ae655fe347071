import { Controller } from '@hotwired/stimulus'

/** Starts the classic bundle's jQuery plugin. `$(() => …)` would run on the first page only. */
export default class extends Controller<HTMLElement> {
  connect(): void {
    $(this.element).filterList({ items: '#charts > li', by: 'season', count: '#chart-count' })
  }

  disconnect(): void {
    $(this.element).off('.filterList')
  }
}
