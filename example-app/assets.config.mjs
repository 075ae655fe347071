import { defineConfig } from 'fastify-assets'

// Every key is optional. Images need no entry: each file in assets/ that is no script or stylesheet is published.
export default defineConfig({
  bundles: {
    'app.js': 'app.js',
    'darkness.js': 'darkness.ts',
    'app.css': 'app.scss',
  },
  sourceMaps: true,
})
