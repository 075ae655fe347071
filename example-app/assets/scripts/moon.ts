// A classic script, like the rest of the bundle: it has no import or export, and its top-level names are global.
interface Moon {
  /** Days since the last new moon. */
  age: number
  /** The share of the disc that is lit, from 0 to 1. */
  lit: number
  waxing: boolean
}

const DAY = 86_400_000
const LUNAR_MONTH = 29.530589
const KNOWN_NEW_MOON = Date.UTC(2000, 0, 6, 18, 14)

/** Uses the month's mean length, so a phase can be up to a day early or late. */
function moonAt(time: number): Moon {
  const months = (time - KNOWN_NEW_MOON) / DAY / LUNAR_MONTH
  const phase = months - Math.floor(months)
  return { age: phase * LUNAR_MONTH, lit: (1 - Math.cos(2 * Math.PI * phase)) / 2, waxing: phase < 0.5 }
}

function phaseName({ lit, waxing }: Moon): string {
  if (lit < 0.01) return 'New moon'
  if (lit > 0.99) return 'Full moon'
  if (Math.abs(lit - 0.5) < 0.06) return waxing ? 'First quarter' : 'Last quarter'
  return `${waxing ? 'Waxing' : 'Waning'} ${lit < 0.5 ? 'crescent' : 'gibbous'}`
}

/** Half of the rim, closed by the half ellipse between day and night. */
function shadowPath({ lit, waxing }: Moon): string {
  const width = Math.abs(1 - 2 * lit) * 100
  const gibbous = lit > 0.5
  return `M0-100A100 100 0 0 ${waxing ? 0 : 1} 0 100A${width} 100 0 0 ${waxing === gibbous ? 1 : 0} 0-100`
}

$(() => {
  const input = document.querySelector<HTMLInputElement>('#moon-date')
  if (!input) return

  const draw = (): void => {
    if (!input.value) return
    const moon = moonAt(input.valueAsNumber + DAY / 2)
    $('#moon-name').text(phaseName(moon))
    $('#moon-lit').text(`${Math.round(moon.lit * 100)}%`)
    $('#moon-age').text(`${moon.age.toFixed(1)} days`)
    $('#moon-next').text(`${(LUNAR_MONTH - moon.age).toFixed(1)} days`)
    $('#moon-shadow').attr('d', shadowPath(moon))
  }

  $(input).on('input', draw)
  $('[data-days]').on('click', (event) => {
    if (input.value) input.stepUp(Number(event.currentTarget.dataset.days))
    draw()
  })

  // A date input counts in UTC, so today's local date has to be restated in it.
  const today = new Date()
  input.valueAsNumber = Date.UTC(today.getFullYear(), today.getMonth(), today.getDate())
  draw()
})
