import { Controller } from '@hotwired/stimulus'
import { DAY, LUNAR_MONTH, moonAt, phaseName, shadowPath } from '../../assets/modules/moon'
import { application } from '../../assets/modules/stimulus'

class MoonController extends Controller {
  static targets = ['date', 'name', 'lit', 'age', 'next', 'shadow']
  declare readonly dateTarget: HTMLInputElement
  declare readonly nameTarget: HTMLElement
  declare readonly litTarget: HTMLElement
  declare readonly ageTarget: HTMLElement
  declare readonly nextTarget: HTMLElement
  declare readonly shadowTarget: SVGPathElement

  connect(): void {
    // After Back, the page has the date that was chosen.
    if (!this.dateTarget.value) {
      // A date input counts in UTC, so today's local date has to be restated in it.
      const today = new Date()
      this.dateTarget.valueAsNumber = Date.UTC(today.getFullYear(), today.getMonth(), today.getDate())
    }
    this.draw()
  }

  step({ params }: { params: { days: number } }): void {
    if (this.dateTarget.value) this.dateTarget.stepUp(params.days)
    this.draw()
  }

  draw(): void {
    if (!this.dateTarget.value) return
    const moon = moonAt(this.dateTarget.valueAsNumber + DAY / 2)
    this.nameTarget.textContent = phaseName(moon)
    this.litTarget.textContent = `${Math.round(moon.lit * 100)}%`
    this.ageTarget.textContent = `${moon.age.toFixed(1)} days`
    this.nextTarget.textContent = `${(LUNAR_MONTH - moon.age).toFixed(1)} days`
    this.shadowTarget.setAttribute('d', shadowPath(moon))
  }
}

application.register('moon', MoonController)
