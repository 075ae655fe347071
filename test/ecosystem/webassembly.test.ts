import { inBothModes } from './support/case.ts'
import { judge } from './support/judge.ts'

judge({
  // These import a .wasm file as a module, as wasm-pack's bundler target does.
  '@dimforge/rapier2d': {
    js: `import('@dimforge/rapier2d').then(({ ColliderDesc, RigidBodyDesc, World }) => {
        const world = new World({ x: 0, y: -10 }); const ball = world.createRigidBody(RigidBodyDesc.dynamic())
        world.createCollider(ColliderDesc.ball(1), ball); world.timestep = 0.1; world.step()
        window.result = Math.round(ball.linvel().y)
      })`,
    is: -1,
  },
  '@automerge/automerge': {
    js: `import * as automerge from '@automerge/automerge'
      window.result = automerge.load(automerge.save(automerge.from({ n: 42 }))).n`,
    is: 42,
  },
  tiktoken: {
    js: `import { get_encoding } from 'tiktoken'; window.result = [...get_encoding('gpt2').encode('hello world')]`,
    is: [31373, 995],
  },
  '@silvia-odwyer/photon': {
    js: `import { invert, PhotonImage } from '@silvia-odwyer/photon'
      const image = new PhotonImage(new Uint8Array(16).fill(255), 2, 2); invert(image)
      window.result = [...image.get_raw_pixels().slice(0, 4)]`,
    is: [0, 0, 0, 255],
    failsInVite: inBothModes(/Cannot create property 'value' on number/),
  },
  'tiny-secp256k1': {
    js: `import { pointFromScalar } from 'tiny-secp256k1'
      window.result = [...pointFromScalar(new Uint8Array(32).fill(1, 31)).slice(0, 3)]`,
    is: [0x02, 0x79, 0xbe],
    failsInVite: inBothModes(/offset is out of bounds/),
  },

  // These find their .wasm file by `import.meta.url`.
  'brotli-wasm': {
    js: `import loading from 'brotli-wasm'; const brotli = await loading
      window.result = [...brotli.decompress(brotli.compress(Uint8Array.of(42)))]`,
    is: [42],
  },
  '@jsquash/webp': {
    js: `import { decode, encode } from '@jsquash/webp'; window.result = (await decode(await encode(new ImageData(7, 3)))).width`,
    is: 7,
  },
  'quickjs-emscripten': {
    js: `import { getQuickJS } from 'quickjs-emscripten'; getQuickJS().then((js) => { window.result = js.evalCode('6 * 7') })`,
    is: 42,
  },

  // These are told its URL.
  'sql.js': {
    js: `import initSqlJs from 'sql.js'; import url from 'sql.js/dist/sql-wasm.wasm?url'
      const { Database } = await initSqlJs({ locateFile: () => url }); window.result = new Database().exec('select 6 * 7')[0].values`,
    is: [[42]],
  },
  'esbuild-wasm': {
    js: `import * as esbuild from 'esbuild-wasm'; import wasmURL from 'esbuild-wasm/esbuild.wasm?url'
      await esbuild.initialize({ wasmURL }); window.result = (await esbuild.transform('let a: 1', { loader: 'ts' })).code`,
    is: 'let a;\n',
  },
  '@resvg/resvg-wasm': {
    js: `import { initWasm, Resvg } from '@resvg/resvg-wasm'; import url from '@resvg/resvg-wasm/index_bg.wasm?url'
      await initWasm(fetch(url))
      const svg = '<svg xmlns="http://www.w3.org/2000/svg" width="1" height="1"><rect width="1" height="1" fill="red"/></svg>'
      window.result = [...new Resvg(svg).render().pixels]`,
    is: [255, 0, 0, 255],
  },

  // These hold it in a string.
  'hash-wasm': {
    js: `import { md5 } from 'hash-wasm'; window.result = await md5('abc')`,
    is: '900150983cd24fb0d6963f7d28e17f72',
  },
  'libsodium-wrappers': {
    js: `import sodium from 'libsodium-wrappers'; await sodium.ready
      window.result = sodium.to_hex(sodium.crypto_generichash(64, 'abc')).slice(0, 8)`,
    is: 'ba80a53f',
  },
  'yoga-layout': {
    js: `import Yoga from 'yoga-layout'; const node = Yoga.Node.create()
      node.setWidth('50%'); node.calculateLayout(84, 9); window.result = node.getComputedWidth()`,
    is: 42,
  },
})
