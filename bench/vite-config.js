/** Vite's config for these entries, with both compressions at our default levels. */
export function compressingConfig(input, plugin = '') {
  return `import { constants } from 'node:zlib'
import { compression, defineAlgorithm } from 'vite-plugin-compression2'

const brotli = defineAlgorithm('brotliCompress', { params: { [constants.BROTLI_PARAM_QUALITY]: 11 } })
export default {
  logLevel: 'error',
  publicDir: false,
  css: { preprocessorOptions: { scss: { quietDeps: true } } },
  build: { manifest: true, assetsInlineLimit: 0, reportCompressedSize: false, rolldownOptions: { input: ${JSON.stringify(input)} } },
  plugins: [compression({ include: /\\.(js|css|svg|ttf)$/, algorithms: [defineAlgorithm('gzip', { level: 9 }), brotli] }), ${plugin}],
}
`
}
