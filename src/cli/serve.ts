import { once } from 'node:events'
import { type ServeOptions, serve } from '../commands/serve.ts'
import { type CommonFlags, interruption, printError, printResult, printWarnings } from './terminal.ts'

export async function run(flags: CommonFlags & Pick<ServeOptions, 'host' | 'port' | 'allowedHosts'>): Promise<void> {
  const stopped = once(interruption(), 'abort')
  const onProblem: ServeOptions['onProblem'] = (level, message) =>
    level === 'error' ? printError(message) : printWarnings(flags, [{ message }])
  const { url, close } = await serve({ ...flags, onProblem })
  printResult(flags, { url }, () => `Serving the assets at ${url}/\nInspect them at ${url}/_inspect`)
  await stopped
  await close()
}
