import { judge } from './support/judge.ts'

judge({
  'chart.js': {
    js: `import Chart from 'chart.js/auto'
      const data = { labels: ['a'], datasets: [{ data: [1], backgroundColor: 'red' }] }
      new Chart('c', { type: 'bar', data, options: { animation: false, responsive: false } })`,
    html: '<canvas id="c"></canvas>',
    check: `pixel('canvas', 160, 80)`,
    is: [255, 0, 0, 255],
  },
  d3: {
    js: `import * as d3 from 'd3'
      d3.select(app).append('svg').call(d3.axisBottom(d3.scaleLinear([0, 10], [0, 99])))`,
    check: `count('.tick')`,
    is: 11,
  },
  // d3 says that it has no side effects, although d3-transition, which it re-exports, adds this method.
  'd3, with a transition': {
    js: `import * as d3 from 'd3'; d3.select(app).transition().duration(1).style('color', 'red')`,
    check: `style('#app', 'color')`,
    is: 'rgb(255, 0, 0)',
  },
  echarts: {
    js: `import * as echarts from 'echarts'
      echarts.init(app, null, { width: 200, height: 200 })
        .setOption({ animation: false, color: ['red'], series: [{ type: 'pie', data: [1] }] })`,
    check: `pixel('canvas', 110, 110)`,
    is: [255, 0, 0, 255],
  },
  apexcharts: {
    js: `import ApexCharts from 'apexcharts'; new ApexCharts(app, { chart: { type: 'bar' }, series: [{ data: [1, 2, 3] }] }).render()`,
    check: `count('.apexcharts-bar-area')`,
    is: 3,
  },
  'plotly.js-basic-dist': {
    js: `import Plotly from 'plotly.js-basic-dist'; Plotly.newPlot(app, [{ type: 'bar', y: [1, 2, 3] }])`,
    check: `count('.bars .point')`,
    is: 3,
  },
  recharts: {
    jsx: `import { Bar, BarChart } from 'recharts'
      createRoot(app).render(<BarChart width={200} height={99} data={[{ n: 1 }, { n: 2 }]}><Bar dataKey="n" /></BarChart>)`,
    check: `count('.recharts-rectangle')`,
    is: 2,
  },
  uplot: {
    js: `import uPlot from 'uplot'; import 'uplot/dist/uPlot.min.css'
      window.plot = new uPlot({ width: 200, height: 150, series: [{}, { stroke: 'red' }] }, [[1, 2], [3, 4]], app)`,
    check: `[plot.scales.x.max, style('.u-over', 'position')]`,
    is: [2, 'absolute'],
  },
  mermaid: {
    js: `import mermaid from 'mermaid'; app.innerHTML = (await mermaid.render('chart', 'flowchart LR\\n A --> B')).svg`,
    check: `count('svg .node')`,
    is: 2,
  },
  cytoscape: {
    js: `import cytoscape from 'cytoscape'; app.style.height = '99px'
      const elements = [{ data: { id: 'a' } }, { data: { id: 'b' } }, { data: { source: 'a', target: 'b' } }]
      window.result = cytoscape({ container: app, elements }).$('#a').neighborhood('node').id()`,
    is: 'b',
  },
  chartist: {
    js: `import { lineChart } from 'chartist'; import 'chartist/styles.css'; lineChart('#app', { labels: [1, 2], series: [[3, 4]] })`,
    check: `style('.ct-line', 'fill')`,
    is: 'none',
  },
  elkjs: {
    js: `import ELK from 'elkjs'
      window.result = (await new ELK().layout({ id: 'root', children: [{ id: 'a', width: 30, height: 30 }] })).width`,
    is: 54,
  },
})
