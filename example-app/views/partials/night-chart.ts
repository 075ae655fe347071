import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from 'chart.js'

interface Night {
  month: string
  hours: number
}

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip)

/** An island: this is called for each element that enters the page, and its result when the element leaves. */
export default function mount(element: HTMLElement, { nights }: { nights: Night[] }): () => void {
  const canvas = element.appendChild(document.createElement('canvas'))
  const theme = (name: string): string => getComputedStyle(canvas).getPropertyValue(`--bs-${name}`)
  const ticks = { color: theme('secondary-color') }
  const chart = new Chart(canvas, {
    type: 'bar',
    data: {
      labels: nights.map(({ month }) => month),
      datasets: [
        { label: 'Hours', data: nights.map(({ hours }) => hours), backgroundColor: theme('primary'), borderRadius: 8 },
      ],
    },
    options: {
      maintainAspectRatio: false,
      scales: {
        x: { ticks, grid: { display: false } },
        y: { ticks, max: 14, grid: { color: theme('border-color') } },
      },
    },
  })
  return () => chart.destroy()
}
