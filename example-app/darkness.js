export const places = [
  { slug: 'cairo', name: 'Cairo', latitude: 30 },
  { slug: 'madrid', name: 'Madrid', latitude: 40.4 },
  { slug: 'london', name: 'London', latitude: 51.5 },
  { slug: 'oslo', name: 'Oslo', latitude: 59.9 },
]

const months = ['Jan', 'Feb', 'Mar', 'Apr', 'May', 'Jun', 'Jul', 'Aug', 'Sep', 'Oct', 'Nov', 'Dec']
const radians = (degrees) => (degrees * Math.PI) / 180

/** For the middle of each month, the hours that the sun is more than 18 degrees below the horizon. */
export function darkHours({ latitude }) {
  return months.map((month, index) => {
    const sun = radians(-23.44 * Math.cos((2 * Math.PI * (index * 30.4 + 25)) / 365))
    const here = radians(latitude)
    const cosine = (Math.sin(radians(-18)) - Math.sin(here) * Math.sin(sun)) / (Math.cos(here) * Math.cos(sun))
    const hours = 24 - (24 * Math.acos(Math.max(-1, Math.min(1, cosine)))) / Math.PI
    return { month, hours: Math.round(hours * 10) / 10 }
  })
}
