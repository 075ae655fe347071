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

  /** The chosen day, which the page still has after Back, or else today. */
  get day(): number {
    if (this.dateTarget.value) return this.dateTarget.valueAsNumber
    // A date input counts in UTC, so today's local date has to be restated in it.
    const today = new Date()
    return Date.UTC(today.getFullYear(), today.getMonth(), today.getDate())
  }

  connect(): void {
    this.dateTarget.valueAsNumber = this.day
    this.draw()
  }

  step({ params }: { params: { days: number } }): void {
    this.dateTarget.valueAsNumber = this.day + params.days * DAY
    this.draw()
  }

  draw(): void {
    const moon = moonAt(this.day + DAY / 2)
    this.nameTarget.textContent = phaseName(moon)
    this.litTarget.textContent = `${Math.round(moon.lit * 100)}%`
    this.ageTarget.textContent = `${moon.age.toFixed(1)} days`
    this.nextTarget.textContent = `${(LUNAR_MONTH - moon.age).toFixed(1)} days`
    this.shadowTarget.setAttribute('d', shadowPath(moon))
  }
}

application.register('moon', MoonController)
