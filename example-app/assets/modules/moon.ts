interface Moon {
  /** Days since the last new moon. */
  age: number
  /** The share of the disc that is lit, from 0 to 1. */
  lit: number
  waxing: boolean
}

export const DAY = 86_400_000
export const LUNAR_MONTH = 29.530589
const KNOWN_NEW_MOON = Date.UTC(2000, 0, 6, 18, 14)

/** Uses the month's mean length, so a phase can be up to a day early or late. */
export function moonAt(time: number): Moon {
  const months = (time - KNOWN_NEW_MOON) / DAY / LUNAR_MONTH
  const phase = months - Math.floor(months)
  return { age: phase * LUNAR_MONTH, lit: (1 - Math.cos(2 * Math.PI * phase)) / 2, waxing: phase < 0.5 }
}

export function phaseName({ lit, waxing }: Moon): string {
  if (lit < 0.01) return 'New moon'
  if (lit > 0.99) return 'Full moon'
  if (Math.abs(lit - 0.5) < 0.06) return waxing ? 'First quarter' : 'Last quarter'
  return `${waxing ? 'Waxing' : 'Waning'} ${lit < 0.5 ? 'crescent' : 'gibbous'}`
}

/** Half of the rim, closed by the half ellipse between day and night. */
export function shadowPath({ lit, waxing }: Moon): string {
  const width = Math.abs(1 - 2 * lit) * 100
  const gibbous = lit > 0.5
  return `M0-100A100 100 0 0 ${waxing ? 0 : 1} 0 100A${width} 100 0 0 ${waxing === gibbous ? 1 : 0} 0-100`
}
