import { judge } from './support/judge.ts'

/** A module whose default export is the URL of one second of silence. */
const files = {
  'lib/sound.js': `const fields = [36 + 8000, 16, 0x10001, 8000, 8000, 0x80001, 8000].map((n) => Uint32Array.of(n))
    const parts = ['RIFF', fields[0], 'WAVEfmt ', ...fields.slice(1, 6), 'data', fields[6], new Uint8Array(8000).fill(128)]
    export default URL.createObjectURL(new Blob(parts, { type: 'audio/wav' }))`,
}
const RED = [255, 0, 0, 255]

judge({
  'video.js': {
    js: `import videojs from 'video.js'; import 'video.js/dist/video-js.css'; import src from './lib/sound.js'
      window.player = videojs('video', { controls: true, sources: [{ src, type: 'audio/wav' }] })`,
    files,
    html: '<video id="video" class="video-js"></video>',
    check: `[player.duration(), style('.vjs-big-play-button', 'position')]`,
    is: [1, 'absolute'],
  },
  'hls.js': {
    js: `import Hls from 'hls.js'; const hls = new Hls({ autoStartLoad: false })
      hls.on(Hls.Events.MANIFEST_PARSED, (_event, { levels }) => { window.result = levels[0].bitrate })
      hls.loadSource(URL.createObjectURL(new Blob(['#EXTM3U\\n#EXT-X-STREAM-INF:BANDWIDTH=4200\\nlow.m3u8'])))`,
    is: 4200,
  },
  plyr: {
    js: `import Plyr from 'plyr'; import src from './lib/sound.js'
      window.player = new Plyr(Object.assign(document.querySelector('audio'), { src }), { loadSprite: false, iconUrl: '', blankVideo: '' })`,
    scss: '@use "plyr/plyr.scss";',
    files,
    html: '<audio></audio>',
    check: `[player.duration, style('.plyr__controls', 'display')]`,
    is: [1, 'flex'],
  },
  howler: {
    js: `import { Howl } from 'howler'; import src from './lib/sound.js'
      const sound = new Howl({ src, format: 'wav', onload() { window.result = Math.round(sound.duration()) } })`,
    files,
    is: 1,
  },
  'wavesurfer.js': {
    js: `import WaveSurfer from 'wavesurfer.js'; import Regions from 'wavesurfer.js/dist/plugins/regions.esm.js'
      import url from './lib/sound.js'; const regions = Regions.create()
      WaveSurfer.create({ container: app, url, plugins: [regions] })
        .on('ready', () => { window.result = regions.addRegion({ start: 0, end: 5 }).end })`,
    files,
    is: 1,
  },
  swiper: {
    js: `import Swiper from 'swiper'; import { Pagination } from 'swiper/modules'; import 'swiper/css'; import 'swiper/css/pagination'
      new Swiper('.swiper', { modules: [Pagination], pagination: { el: 'p' } })`,
    html: '<div class="swiper"><div class="swiper-wrapper"><i class="swiper-slide"></i><i class="swiper-slide"></i></div><p></p></div>',
    check: `[count('.swiper-pagination-bullet'), style('.swiper-pagination-bullet', 'width')]`,
    is: [2, '8px'],
  },
  photoswipe: {
    js: `import Lightbox from 'photoswipe/lightbox'; import 'photoswipe/style.css'
      const lightbox = new Lightbox({ dataSource: [{ html: 'Hi' }], pswpModule: () => import('photoswipe') })
      lightbox.init(); lightbox.loadAndOpen(0)`,
    check: `[text('.pswp__content'), style('.pswp', 'position')]`,
    is: ['Hi', 'fixed'],
  },
  cropperjs: {
    js: `import Cropper from 'cropperjs'
      new Cropper(Object.assign(document.querySelector('img'), { src: document.createElement('canvas').toDataURL() }))`,
    html: '<img>',
    check: `find('cropper-selection').width > 0`,
    is: true,
  },
  'lottie-web': {
    js: `import lottie from 'lottie-web'
      const layers = [{ ty: 1, sc: '#ff0000', sw: 9, sh: 9, ks: {}, ip: 0, op: 9, st: 0 }]
      lottie.loadAnimation({ container: app, animationData: { v: '5.7.0', fr: 30, ip: 0, op: 9, w: 9, h: 9, layers } })`,
    check: `style('svg > g rect', 'fill')`,
    is: 'rgb(255, 0, 0)',
  },
  three: {
    js: `import * as THREE from 'three'; import { OBJLoader } from 'three/addons/loaders/OBJLoader.js'
      const triangle = new OBJLoader().parse('v -1 -1 -5\\nv 1 -1 -5\\nv 0 1 -5\\nf 1 2 3')
      window.result = new THREE.Raycaster().intersectObject(triangle)[0].distance`,
    is: 5,
  },
  'pixi.js': {
    js: `import { Application, Graphics } from 'pixi.js'; const pixi = new Application()
      pixi.init({ width: 9, height: 9, autoStart: false }).then(() => {
        window.result = [...pixi.renderer.extract.pixels(new Graphics().rect(0, 0, 1, 1).fill('red')).pixels]
      })`,
    is: RED,
  },
  konva: {
    js: `import Konva from 'konva'
      new Konva.Stage({ container: app, width: 9, height: 9 }).add(new Konva.Layer().add(new Konva.Rect({ width: 9, height: 9, fill: 'red' })))`,
    check: `pixel('canvas', 4, 4)`,
    is: RED,
  },
  fabric: {
    js: `import { Canvas, Rect } from 'fabric'; new Canvas('c').add(new Rect({ width: 40, height: 40, fill: 'red' }))`,
    html: '<canvas id="c"></canvas>',
    check: `pixel('#c', 4, 4)`,
    is: RED,
  },
  paper: {
    js: `import paper from 'paper'; paper.setup(document.querySelector('canvas'))
      new paper.Path.Circle({ center: [9, 9], radius: 9, fillColor: 'red' })`,
    html: '<canvas></canvas>',
    check: `pixel('canvas', 9, 9)`,
    is: RED,
  },
  gsap: {
    js: `import gsap from 'gsap'; import ScrollTrigger from 'gsap/ScrollTrigger'
      gsap.registerPlugin(ScrollTrigger); gsap.to(app, { x: 100, duration: 0.05, scrollTrigger: app })`,
    html: 'Hi',
    check: `style('#app', 'transform')`,
    is: 'matrix(1, 0, 0, 1, 100, 0)',
  },
  html2canvas: {
    js: `import html2canvas from 'html2canvas'; html2canvas(app).then((canvas) => document.body.append(canvas))`,
    html: '<div style="height: 9px; background: red"></div>',
    check: `pixel('canvas', 4, 4)`,
    is: RED,
  },
  qrcode: {
    js: `import QRCode from 'qrcode'; QRCode.toCanvas(document.querySelector('canvas'), 'Hi', { margin: 0, color: { dark: '#f00' } })`,
    html: '<canvas></canvas>',
    check: `pixel('canvas', 1, 1)`,
    is: RED,
  },
})
