import { inBothModes } from './support/case.ts'
import { judge } from './support/judge.ts'

judge({
  'highlight.js': {
    js: `import hljs from 'highlight.js'; import 'highlight.js/styles/github.css'; hljs.highlightAll()`,
    html: '<pre><code class="language-js">let a</code></pre>',
    check: `style('.hljs-keyword', 'color')`,
    is: 'rgb(215, 58, 73)',
  },
  prismjs: {
    js: `import Prism from 'prismjs'; import 'prismjs/components/prism-python'; import 'prismjs/themes/prism.css'
      app.innerHTML = Prism.highlight('def a(): pass', Prism.languages.python, 'python')`,
    check: `style('.keyword', 'color')`,
    is: 'rgb(0, 119, 170)',
  },
  shiki: {
    js: `import { codeToHtml } from 'shiki'; app.innerHTML = await codeToHtml('true', { lang: 'json', theme: 'nord' })`,
    check: `style('.line span', 'color')`,
    is: 'rgb(129, 161, 193)',
  },
  katex: {
    js: `import katex from 'katex'; import 'katex/dist/katex.min.css'; katex.render('x^2', app)`,
    check: 'loadedFonts()',
    is: ['KaTeX_Main', 'KaTeX_Math'],
  },
  'markdown-it': {
    js: `import MarkdownIt from 'markdown-it'; window.result = new MarkdownIt().renderInline('*a* &copy;')`,
    is: '<em>a</em> ©',
  },
  dompurify: {
    js: `import DOMPurify from 'dompurify'; window.result = DOMPurify.sanitize('<b onclick="a()">Hi</b>')`,
    is: '<b>Hi</b>',
  },
  'sanitize-html': {
    js: `import sanitizeHtml from 'sanitize-html'; window.result = sanitizeHtml('<b onclick="a()">Hi</b>')`,
    is: '<b>Hi</b>',
  },
  handlebars: {
    js: `import Handlebars from 'handlebars'; window.result = Handlebars.compile('Hi {{a}}')({ a: '<' })`,
    is: 'Hi &lt;',
  },
  ejs: { js: `import ejs from 'ejs'; window.result = ejs.render('Hi <%= a %>', { a: '<' })`, is: 'Hi &lt;' },
  'gray-matter': {
    js: `import matter from 'gray-matter'; window.result = matter('---\\na: 1\\n---\\nHi').data`,
    is: { a: 1 },
    failsInVite: inBothModes(/Buffer is not defined/),
  },
  xml2js: {
    js: `import { parseString } from 'xml2js'; parseString('<a>Hi</a>', (_error, value) => { window.result = value.a })`,
    is: 'Hi',
  },
  papaparse: {
    js: `import Papa from 'papaparse'; window.result = Papa.parse('a,b\\n1,2', { header: true }).data`,
    is: [{ a: '1', b: '2' }],
  },
  'papaparse, in its worker': {
    js: `import Papa from 'papaparse'
      Papa.parse('a,b\\n1,2', { header: true, worker: true, complete: ({ data }) => { window.result = data } })`,
    is: [{ a: '1', b: '2' }],
    // The worker runs the module's own text as a sloppy script, and Oxc has renamed its variables for strict mode.
    failsInVite: { production: /reading 'skipEmptyLines'/ },
  },
  jspdf: {
    js: `import { jsPDF } from 'jspdf'; window.result = new jsPDF().text('Hi', 10, 10).output().includes('(Hi) Tj')`,
    is: true,
  },
  'pdf-lib': {
    js: `import { PDFDocument } from 'pdf-lib'
      const pdf = await PDFDocument.create(); pdf.addPage([90, 50]).drawText('Hi')
      window.result = (await PDFDocument.load(await pdf.save())).getPage(0).getWidth()`,
    is: 90,
  },
  xlsx: {
    js: `import { read, utils, write } from 'xlsx'
      const book = utils.book_new(); utils.book_append_sheet(book, utils.aoa_to_sheet([[42]]), 'S')
      window.result = read(write(book, { type: 'array' })).Sheets.S.A1.v`,
    is: 42,
  },
  exceljs: {
    js: `import ExcelJS from 'exceljs'
      const book = new ExcelJS.Workbook(); book.addWorksheet('S').addRow([42])
      const copy = await new ExcelJS.Workbook().xlsx.load(await book.xlsx.writeBuffer())
      window.result = copy.getWorksheet('S').getCell('A1').value`,
    is: 42,
  },
  jszip: {
    js: `import JSZip from 'jszip'
      const blob = await new JSZip().file('a', 'Hi').generateAsync({ type: 'blob', compression: 'DEFLATE' })
      window.result = await (await JSZip.loadAsync(blob)).file('a').async('string')`,
    is: 'Hi',
  },
})
