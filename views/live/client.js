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
  if (script.nonce) lendNonceToLaterTags(script)
}

/** The open page's CSP still applies to a body that Turbo swaps in, and does not know the nonce of that body's tag. */
function lendNonceToLaterTags({ nonce, src }) {
  document.addEventListener('turbo:before-render', ({ detail }) => {
    for (const later of detail.newBody.querySelectorAll('script[data-state]')) {
      if (new URL(later.getAttribute('src'), location.href).href === src) later.setAttribute('nonce', nonce)
    }
  })
}
