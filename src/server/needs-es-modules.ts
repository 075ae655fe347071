// In the CommonJS build, this stands in for the modules that compile assets or run a config. See scripts/commonjs.js.
import { AssetError } from '../base/errors.ts'

throw new AssetError(
  'fastify-assets cannot build or read its config where ES modules cannot be loaded, as under Jest',
  {
    hint: `In tests, pass the option "mode: 'stub'". To test a written release, pass "mode: 'production'" and "manifest: 'public/assets/manifest.json'".`,
  },
)
