import { judge } from './support/judge.ts'

judge({
  'pdfjs-dist': {
    js: `import { getDocument, GlobalWorkerOptions, PDFWorker } from 'pdfjs-dist'
      GlobalWorkerOptions.workerSrc = new URL('pdfjs-dist/build/pdf.worker.mjs', import.meta.url).href
      const data = new TextEncoder().encode(\`%PDF-1.4
        1 0 obj <</Type/Catalog/Pages 2 0 R>> endobj
        2 0 obj <</Type/Pages/Kids[3 0 R]/Count 1>> endobj
        3 0 obj <</Type/Page/Parent 2 0 R/MediaBox[0 0 90 50]>> endobj
        trailer <</Root 1 0 R>>\`)
      const worker = new PDFWorker(); const pdf = await getDocument({ data, worker }).promise
      window.result = [(await pdf.getPage(1)).view, worker.port instanceof Worker]`,
    is: [[0, 0, 90, 50], true],
  },
  comlink: {
    js: `import { wrap } from 'comlink'
      window.result = await wrap(new Worker(new URL('./lib/worker.js', import.meta.url), { type: 'module' })).times(6, 7)`,
    files: { 'lib/worker.js': `import { expose } from 'comlink'; expose({ times: (a, b) => a * b })` },
    is: 42,
  },
  workerpool: {
    js: `import workerpool from 'workerpool'; window.result = await workerpool.pool().exec((a, b) => a * b, [6, 7])`,
    is: 42,
  },
  'workerpool, with a dedicated worker': {
    js: `import workerpool from 'workerpool'; import url from './lib/worker.js?worker&url'
      window.result = await workerpool.pool(url, { workerOpts: { type: 'module' } }).exec('times', [6, 7])`,
    files: { 'lib/worker.js': `import workerpool from 'workerpool'; workerpool.worker({ times: (a, b) => a * b })` },
    is: 42,
  },
  // It makes its worker from the text of its own functions, which the minifier has renamed.
  fflate: {
    js: `import { gunzipSync, gzip } from 'fflate'
      gzip(Uint8Array.of(42), (error, packed) => { window.result = error ?? [...gunzipSync(packed)] })`,
    is: [42],
  },
  '@zip.js/zip.js': {
    js: `import { BlobReader, BlobWriter, TextReader, TextWriter, ZipReader, ZipWriter } from '@zip.js/zip.js'
      const writer = new ZipWriter(new BlobWriter()); await writer.add('a', new TextReader('Hi'))
      const [entry] = await new ZipReader(new BlobReader(await writer.close())).getEntries()
      window.result = await entry.getData(new TextWriter())`,
    is: 'Hi',
  },
  'qr-scanner': {
    js: `import QrScanner from 'qr-scanner'; import QRCode from 'qrcode'
      window.result = (await QrScanner.scanImage(await QRCode.toCanvas('Hi'), { returnDetailedScanResult: true })).data`,
    is: 'Hi',
  },
  'gif.js': {
    js: `import GIF from 'gif.js'; import workerScript from 'gif.js/dist/gif.worker.js?url'
      const gif = new GIF({ workerScript, width: 7, height: 3 }); gif.addFrame(new ImageData(7, 3))
      gif.on('finished', async (blob) => { window.result = (await createImageBitmap(blob)).width }).render()`,
    is: 7,
  },
  pica: {
    js: `import createPica from 'pica/dist/pica_main.mjs'
      const [from, to] = document.querySelectorAll('canvas'); from.getContext('2d').fillRect(0, 0, 300, 150)
      const pica = createPica({ workerURL: new URL('pica/dist/pica_worker.js', import.meta.url) })
      await pica.resize(from, to); window.result = pica.resize_features.ww`,
    html: '<canvas></canvas><canvas id="small" width="9" height="9"></canvas>',
    check: `[window.result, pixel('#small', 4, 4)]`,
    is: [true, [0, 0, 0, 255]],
  },
})
