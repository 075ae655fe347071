import { describe } from 'vitest'
import { useOtherBrowser } from '../support/other-browsers.ts'
import { testFragments } from '../support/partials.ts'

describe.each(['Firefox', 'WebKit'])('%s', (name) => {
  const tab = useOtherBrowser(name)
  testFragments((url) => tab.goto(url).then(() => tab), ['Fastify'])
})
