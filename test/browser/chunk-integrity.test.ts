import { useBrowser } from '../support/browser.ts'
import { testChunkIntegrity } from '../support/chunk-integrity.ts'

const visit = useBrowser()

testChunkIntegrity(async (url) => (await visit(url)).page)
