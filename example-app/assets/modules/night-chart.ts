import { BarController, BarElement, CategoryScale, Chart, LinearScale, Tooltip } from 'chart.js'
import './night-chart.css'

export interface Night {
  month: string
  hours: number
}

Chart.register(BarController, BarElement, CategoryScale, LinearScale, Tooltip)

export function drawNights(canvas: HTMLCanvasElement, nights: Night[]): Chart {
  const theme = (name: string): string => getComputedStyle(canvas).getPropertyValue(`--bs-${name}`)
  const ticks = { color: theme('secondary-color') }
  return new Chart(canvas, {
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
}
