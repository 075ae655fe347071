import { defineConfig } from 'fastify-assets'
import { images, rtl } from 'fastify-assets/plugins'

// Every key is optional. Images need no entry: each file in assets/ that is no script or stylesheet is published.
export default defineConfig({
  // A partial's script and stylesheet lie beside it. The views themselves are not published.
  paths: ['assets', 'views'],
  components: 'partials/**',
  bundles: {
    'app.js': 'app.js',
    'main.js': 'main.ts',
    'app.css': 'app.scss',
  },
  sourceMaps: true,
  plugins: [
    rtl({ bundles: 'app.css' }),
    images({
      versions: {
        'images/dunes.jpg': { widths: [480, 800, 1200], formats: ['avif', 'webp'] },
        'images/icon.png': { widths: [192] },
      },
    }),
  ],
})
