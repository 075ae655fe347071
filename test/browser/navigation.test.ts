import { useBrowser } from '../support/browser.ts'
import { testNavigationToExternal } from '../support/navigation.ts'

const visit = useBrowser()
testNavigationToExternal(async (url) => (await visit(url)).page)
