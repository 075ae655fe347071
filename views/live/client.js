// Runs in each page in development. The package's build bundles it into one classic script.
import { listen } from './connection.js'
import { LivePage, readTag } from './page.js'

const script = document.currentScript
const base = new URL('..', script.src).href
const tag = readTag(script)
const key = Symbol.for(`fastify-assets ${base}`)

// Turbo runs this again for each body that it swaps in.
if (window[key]) window[key].navigate(tag)
else {
  const page = new LivePage(base, tag)
  window[key] = page
  if (!tag.state || tag.listens) listen(base, (state) => page.update(state))
}
