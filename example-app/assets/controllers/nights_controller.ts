import { Controller } from '@hotwired/stimulus'
import type { Night } from '../modules/night-chart'

export default class extends Controller {
  static targets = ['canvas']
  static values = { list: Array }
  declare readonly canvasTarget: HTMLCanvasElement
  declare readonly listValue: Night[]
  #chart: { destroy(): void } | undefined

  async connect(): Promise<void> {
    // The charting library and its stylesheet are fetched here, and not with the page.
    const { drawNights } = await import('../modules/night-chart')
    if (this.element.isConnected) this.#chart = drawNights(this.canvasTarget, this.listValue)
  }

  disconnect(): void {
    this.#chart?.destroy()
  }
}
